/** Thrown where a message cannot be read until something is loaded. Load it, and read the message again. */
export class NotLoaded extends Error {
  constructor(readonly load: () => Promise<void>) {
    super('Not loaded.');
  }
}

/** Calls `read` until nothing is left to load. */
export async function whenLoaded<T>(read: () => T): Promise<T> {
  for (;;) {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof NotLoaded)) throw error;
      await error.load();
    }
  }
}
