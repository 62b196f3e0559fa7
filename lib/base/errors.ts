import { flagsIn, optionOf } from './option-names.js';

/** Options that, added to the call that failed, make it work: `{ badRows: 'skip' }`. Undefined means "leave it out". */
export type Remedy = Readonly<Record<string, string | number | boolean | readonly string[] | undefined>>;

export interface ErrorDetails {
  /** Says what went wrong, in kebab case. Unlike the message, it stays the same from one release to the next. */
  code?: string;
  /** The ways out whose values are known, best first. */
  remedies?: readonly Remedy[];
  cause?: unknown;
}

/** A text with `***` for the password in each Redis or S3 URL, even one that has been tidied as a path and lost a slash. */
function withoutPasswords(text: string): string {
  return text.replace(/(\b(?:rediss?|s3[an]?):\/\/?[^\s:/[]*:)\S+@/g, '$1***@');
}

/** A failure that is explained to the user. Its text names flags, and its message adds the options that they stand for. */
abstract class ExplainedError extends Error {
  readonly code: string;
  readonly remedies: readonly Remedy[];
  /** The message as the command line prints it. */
  readonly text: string;

  constructor(said: string, { code, remedies = [], cause }: ErrorDetails & { code: string }) {
    // Many messages repeat what the user typed, and that may be a URL in the wrong place.
    const text = withoutPasswords(said);
    const options = flagsIn(text).map(optionOf);
    const forLibrary = options.length > 0 ? ` (As options of the library: ${options.join(', ')}.)` : '';
    super(text + forLibrary, cause === undefined ? undefined : { cause });
    this.code = code;
    this.remedies = remedies;
    this.text = text;
    Object.defineProperty(this, 'text', { enumerable: false });
  }
}

/** The user's input or usage is wrong. The message names the place and the remedy. The command exits with 2. */
export class InputError extends ExplainedError {
  override name = 'InputError';

  constructor(text = '', details: ErrorDetails = {}) {
    super(text, { code: 'bad-input', ...details });
  }
}

/** The work was well asked for, but could not be finished. The command exits with 1. */
export class RunError extends ExplainedError {
  override name = 'RunError';

  constructor(text = '', details: ErrorDetails = {}) {
    super(text, { code: 'run-failed', ...details });
  }
}

/** Stored bytes are missing or do not match their checksum. */
export class DamageError extends RunError {
  override name = 'DamageError';

  constructor(text = '', details: ErrorDetails = {}) {
    super(text, { code: 'damaged', ...details });
  }
}

/** A program threw, or stopped its executor, on one subgraph. */
export class ProgramError extends RunError {
  override name = 'ProgramError';

  constructor(
    text: string,
    /** The id of the subgraph that the program was given. */
    readonly root: string,
    details: ErrorDetails = {},
  ) {
    super(text, { code: 'program-failed', ...details });
  }
}

/** Whether it is one of ours, whose message is fit for the user. */
export function isExplained(error: unknown): error is InputError | RunError {
  return error instanceof ExplainedError;
}

/** What an error says, fit to be quoted in another message. */
export function messageOf(error: unknown): string {
  return error instanceof ExplainedError ? error.text : error instanceof Error ? error.message : String(error);
}

/** The code of one of our errors, or the system's code for a failed call, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Gives a failed write to `path` a message with a remedy. Other errors come back as they are. */
export function explainWriteError(error: unknown, path: string): unknown {
  const code = codeOf(error) ?? '';
  // RocksDB reports a full disk only as text.
  if (['ENOSPC', 'EDQUOT', 'EFBIG'].includes(code) || /No space left|File too large/.test(messageOf(error))) {
    return new RunError(`Cannot write ${path}: the disk is full. Free some space (TMPDIR moves the scratch files).`, {
      code: 'disk-full',
    });
  }
  if (['EACCES', 'EPERM', 'EROFS'].includes(code)) {
    return new InputError(`Cannot write ${path}: permission denied. Choose another place.`);
  }
  if (code === 'ENOENT' || code === 'ENOTDIR') {
    return new InputError(`Cannot write ${path}: its folder does not exist. Create it, or choose another place.`);
  }
  if (code === 'EISDIR') return new InputError(`Cannot write ${path}: it is a folder. Name a file.`);
  return error;
}

/** An error in the form that crosses threads and processes. */
export interface SentError extends Omit<ErrorDetails, 'cause'> {
  name: string;
  message: string;
  stack?: string;
  root?: string;
}

export function sendError(error: unknown): SentError {
  if (!(error instanceof Error)) return { name: 'Error', message: String(error) };
  const { name, stack, root, code, remedies, text } = error as Error & Partial<ProgramError>;
  return { name, message: text ?? error.message, stack, root, code, remedies };
}

export function receiveError({ name, message, stack, root, code, remedies }: SentError): Error {
  const details = { ...(code && { code }), remedies };
  if (name === 'ProgramError') return new ProgramError(message, root ?? '', details);
  if (name === 'DamageError') return new DamageError(message, details);
  if (name === 'InputError') return new InputError(message, details);
  if (name === 'RunError') return new RunError(message, details);
  return Object.assign(new Error(message), { name, stack }, code && { code });
}
