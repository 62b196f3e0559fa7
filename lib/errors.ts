/** The user's input or usage is wrong. The message names the place and the remedy. The command exits with 2. */
export class InputError extends Error {
  override name = 'InputError';
}

/** The work was well asked for, but could not be finished. The command exits with 1. */
export class RunError extends Error {
  override name = 'RunError';
}

/** Stored bytes are missing or do not match their checksum. */
export class DamageError extends RunError {
  override name = 'DamageError';
}

/** A program threw, or stopped its executor, on one subgraph. */
export class ProgramError extends RunError {
  override name = 'ProgramError';

  constructor(
    message: string,
    /** The id of the subgraph that the program was given. */
    readonly root: string,
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The system's code for a failed call, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Gives a failed write to `path` a message with a remedy. Other errors come back as they are. */
export function explainWriteError(error: unknown, path: string): unknown {
  const code = codeOf(error) ?? '';
  if (['ENOSPC', 'EDQUOT', 'EFBIG'].includes(code) || /No space left|File too large/.test(messageOf(error))) {
    return new RunError(`Cannot write ${path}: the disk is full. Free some space (TMPDIR moves the scratch files).`);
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
export interface SentError {
  name: string;
  message: string;
  stack?: string;
  root?: string;
}

export function sendError(error: unknown): SentError {
  if (!(error instanceof Error)) return { name: 'Error', message: String(error) };
  return { name: error.name, message: error.message, stack: error.stack, root: (error as ProgramError).root };
}

export function receiveError({ name, message, stack, root }: SentError): Error {
  if (name === 'ProgramError') return new ProgramError(message, root ?? '');
  if (name === 'DamageError') return new DamageError(message);
  if (name === 'InputError') return new InputError(message);
  if (name === 'RunError') return new RunError(message);
  return Object.assign(new Error(message), { name, stack });
}
