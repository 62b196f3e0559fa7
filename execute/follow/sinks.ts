import { createReadStream, existsSync, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Writable } from 'node:stream';
import { InputError, explainWriteError } from '../../lib/errors.js';
import type { KafkaClient } from '../../lib/ingest/kafka-client.js';
import { type RetryOptions, retry } from '../../lib/ingest/retry.js';
import { writeOutput } from '../../lib/output-file.js';
import { KB } from '../../lib/sizes.js';
import { syncDirectory } from '../../lib/store/manifest.js';

export type SpoolFormat = 'csv' | 'tsv' | 'jsonl' | 'messages';

/** How much of a sink is known to be delivered. */
export interface Mark {
  bytes: number;
  /** Of a table, once its header is written. */
  columns?: string[];
}

/** Where results go. */
export interface Sink {
  /** Tells sinks apart, in the store and in messages. */
  readonly name: string;
  readonly format: SpoolFormat;
  /**
   * The mark to go on from, given the one that was recorded, or undefined to begin with every root.
   * Throws if going on would spoil what the sink holds.
   */
  resume(mark: Mark | undefined): Mark | undefined;
  /** Safe to repeat after a crash. Returns the bytes delivered so far. */
  deliver(spool: string, version: number, mark: Mark): Promise<number>;
}

/** Appends to a file. What a crash left past the mark is cut off first, so each row is there once. */
export function fileSink(path: string, format: SpoolFormat): Sink {
  return {
    name: path,
    format,
    resume(mark) {
      if (!existsSync(dirname(path))) throw explainWriteError({ code: 'ENOENT' }, path);
      const stats = statSync(path, { throwIfNoEntry: false });
      if (stats && !stats.isFile()) throw new InputError(`${path} is not a file. For a pipe, leave out --out.`);
      if (!stats?.size) return mark?.bytes === 0 ? mark : undefined;
      if (mark && stats.size >= mark.bytes) return mark;
      throw new InputError(
        `${path} ${mark ? 'has been cut short' : 'exists, and does not hold results of this program and query on this store'}. ` +
          'Move it away, or name another file.',
      );
    },
    async deliver(spool, _version, { bytes }) {
      try {
        const file = await open(path, 'a');
        try {
          if ((await file.stat()).size < bytes) {
            throw new InputError(`${path} was moved or cut short while in use. Start ingest again.`);
          }
          await file.truncate(bytes);
          for await (const chunk of createReadStream(spool)) await file.appendFile(chunk as Buffer);
          await file.sync();
          if (bytes === 0) syncDirectory(dirname(path));
          return (await file.stat()).size;
        } finally {
          await file.close();
        }
      } catch (error) {
        throw explainWriteError(error, path);
      }
    },
  };
}

export function streamSink(stream: Writable, format: SpoolFormat): Sink {
  return {
    name: `the ${format} stream`,
    format,
    // Each process writes a header of its own.
    resume: (mark) => mark && { bytes: 0 },
    deliver: (spool) =>
      writeOutput(stream, async (write) => {
        for await (const chunk of createReadStream(spool)) await write(chunk as Buffer);
        return 0;
      }),
  };
}

const SEND_BYTES = 256 * KB;

/** Each line of the spool is a root's id as JSON, the row's number within that root, and the row, parted by tabs. */
export function topicSink(client: KafkaClient, topic: string, patient: RetryOptions): Sink {
  return {
    name: `topic ${topic}`,
    format: 'messages',
    resume: (mark) => mark,
    async deliver(spool, version) {
      let rest = '';
      for await (const chunk of createReadStream(spool, { encoding: 'utf8', highWaterMark: SEND_BYTES })) {
        const lines = (rest + String(chunk)).split('\n');
        rest = lines.pop() ?? '';
        const messages = lines.map((line) => {
          const [id, row, value] = line.split('\t');
          return { key: JSON.parse(id) as string, value: value || null, headers: { version: String(version), row } };
        });
        if (messages.length > 0) await retry(() => client.produce(topic, messages), patient);
      }
      return 0;
    },
  };
}
