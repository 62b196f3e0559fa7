/* Arrays that grow where they lie. Copying those of a large graph would hold up a request, and commit their empty parts. */
import { grown, shared } from '../../../lib/base/arrays.js';

/** The system commits only what is written, so the rest costs addresses alone. */
const ROOM = 4;

/** Like `shared`, with room behind it for `extended`. */
export const roomy: typeof shared = (type, length) => new type(shared(type, ROOM * length).buffer, 0, length);

/** Like `grown`, for an array that has its buffer to itself. */
export const extended: typeof grown = (array, length) => {
  if (length <= array.length) return array;
  return grown(new (array.constructor as new (buffer: ArrayBufferLike) => typeof array)(array.buffer), length);
};
