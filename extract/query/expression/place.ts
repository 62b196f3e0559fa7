import { type ErrorDetails, InputError, type Remedy } from '../../../lib/base/errors.js';

/** Names where the user wrote a text, such as `query.yaml:4:8`, or the character at `offset` in that text. */
export type Place = (offset?: number) => string;

/** The place of a text that is in no file: a flag's value, or a property of an object. */
export function placeNamed(name: string): Place {
  return (offset) => (offset === undefined ? name : `${name}, column ${offset + 1}`);
}

export function errorAt(place: Place, message: string, offset?: number): InputError {
  return new InputError(`${place(offset)}: ${message}`);
}

/** An error that a caller can tell apart by its code. */
export function codedErrorAt(place: Place, message: string, details: ErrorDetails): InputError {
  return new InputError(`${place()}: ${message}`, details);
}

/** For keys that are each sound, but do not go together. */
export function conflictAt(place: Place, message: string, remedies?: Remedy[]): InputError {
  return codedErrorAt(place, message, { code: 'query-conflict', remedies });
}
