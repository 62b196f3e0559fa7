import { isUtf8 } from 'node:buffer';
import { InputError } from '../../base/errors.js';
import { Garbage } from '../../base/memory.js';
import { flagOf } from '../../base/option-names.js';
import { KB, MB, formatSize } from '../../base/sizes.js';
import type { Task } from '../../base/task.js';
import { CHUNK_BYTES, type Source, isCompressed, readBytes } from './source.js';

/** The longest line, row with quoted line ends, or XML text. */
export const MAX_LINE_BYTES = 64 * MB;
const HEAD_BYTES = 64 * KB;
/** A longer line is charged to the memory limit. */
const LONG_LINE = MB;
/** A line is held as bytes, as a string, and on its way to a spool. */
const LINE_COPIES = 3.5;
/** What a value in a line of JSON takes once it is parsed. */
const VALUE_BYTES = 100;

const BINARY_KINDS: [magic: RegExp, what: string][] = [
  [/^504b0304/, 'a compressed zip archive or workbook. Decompress it'],
  [/^d0cf11e0/, 'an Excel workbook in the old format, or with a password. Save it as .xlsx, or save the sheet as CSV'],
  [
    /^425a683.314159|^fd377a58|^377abcaf/,
    'compressed in a way other than gzip or zstd. Decompress it, or pipe it to "-"',
  ],
  [/^50415231/, 'a compressed Parquet file. Decompress it'],
];

/**
 * Takes whole lines from `bytes`, below `end`, and returns how far it got: what is left comes again with more after it.
 * The byte before `end` is always a line end.
 */
export type LineConsumer = (bytes: Buffer, end: number, last: boolean) => number;

/** The first lines of a file, whole. `whole` says that they are all of it. */
export interface Head {
  bytes: Buffer;
  whole: boolean;
}

/** A source as UTF-8, whatever its compression and encoding. It keeps the line number, for messages. */
export class TextFile {
  line = 1;
  /** Whether the lines now being consumed hold bytes that are not text. If so, `check` each line that is used. */
  suspect = false;
  onRead?: (offset: number) => void;
  private start?: Head;

  constructor(
    readonly source: Source,
    private readonly task: Task,
    private readonly encoding?: string,
  ) {}

  error(fault: string, line = this.line): InputError {
    return new InputError(`${this.source.name}:${line}: ${fault}`);
  }

  /** Refuses a line that is not text. */
  check(bytes: Buffer, start: number, end: number): void {
    const line = bytes.subarray(start, end);
    if (line.includes(0)) {
      throw this.error(
        'this line holds a NUL character, which is binary data. Remove it, or check that the file is whole.',
      );
    }
    if (!isUtf8(line)) throw this.notUtf8();
  }

  notUtf8(line = this.line): InputError {
    return this.error(
      `this line is not UTF-8. Name the encoding, such as ${flagOf('encoding')} windows-1252, or save the file as UTF-8.`,
      line,
    );
  }

  /** Holds at least two lines, if the file has that many within a few megabytes. Kept until `forgetHead`. */
  async head(): Promise<Head> {
    if (this.start) return this.start;
    const parts: Buffer[] = [];
    let length = 0;
    let lines = 0;
    let whole = true;
    for await (const chunk of this.chunks()) {
      if (length > 0 && ((length >= HEAD_BYTES && lines >= 3) || length >= 4 * MB)) {
        whole = false;
        break;
      }
      parts.push(Buffer.from(chunk));
      length += chunk.length;
      for (let i = 0; i < chunk.length && lines < 3; i++) if (chunk[i] === 10 || chunk[i] === 13) lines++;
    }
    const bytes = Buffer.concat([...parts, Buffer.of(10)]);
    return (this.start = {
      bytes: bytes.subarray(0, (!whole && afterLastLine(bytes, 0, length)) || bytes.length),
      whole,
    });
  }

  forgetHead(): void {
    this.start = undefined;
  }

  /** The text, without a byte-order mark. A chunk lasts until the next, and may end inside a character. */
  async *chunks(): AsyncGenerator<Buffer> {
    let decoder: { write(bytes: Buffer): string; end(): string | undefined } | null | undefined;
    const garbage = new Garbage(() => {
      if (process.memoryUsage.rss() > this.task.memory * 0.7) this.task.reclaim();
    });
    for await (let chunk of readBytes(this.source, this.onRead)) {
      if (chunk.length === 0) continue;
      if (decoder === undefined) {
        const encoding = this.encodingOf(chunk);
        decoder = /^utf-?8(?:-?sig|-?bom)?$/i.test(encoding) ? null : await this.decoderFor(encoding);
        if (!decoder && chunk.toString('hex', 0, 3) === 'efbbbf') chunk = chunk.subarray(3);
      }
      yield decoder ? Buffer.from(decoder.write(chunk)) : chunk;
      await this.task.pause();
      garbage.add(chunk.length);
      garbage.limit(this.task.budget / 8);
    }
    if (decoder) yield Buffer.from(decoder.end() ?? '');
  }

  /** Feeds the whole text to `consume`, in blocks of lines. */
  async scan(consume: LineConsumer): Promise<void> {
    let buffer = Buffer.allocUnsafeSlow(Math.min(2 * CHUNK_BYTES, 4 * KB + this.source.size));
    let used = 0;
    let complete = 0;
    /** A row that spans blocks is tried again only once the text has doubled, which keeps the work linear. */
    let retryAt = 0;
    const feed = (last: boolean): void => {
      const lines = buffer.subarray(0, complete);
      this.suspect = !isUtf8(lines) || lines.includes(0);
      const taken = consume(buffer, complete, last);
      buffer.copyWithin(0, taken, used);
      used -= taken;
      complete -= taken;
      retryAt = Math.min(2 * complete, MAX_LINE_BYTES);
    };
    this.line = 1;
    for await (const chunk of this.chunks()) {
      if (used + chunk.length >= buffer.length) {
        const size = Math.min(2 * (used + chunk.length), MAX_LINE_BYTES + 2 * chunk.length);
        this.requireForStart(buffer.subarray(0, used));
        buffer = Buffer.concat([buffer.subarray(0, used)], size);
      }
      const from = Math.max(0, used - 1);
      used += chunk.copy(buffer, used);
      complete = afterLastLine(buffer, from, used) || complete;
      if (complete > retryAt) feed(false);
      if (used > MAX_LINE_BYTES) throw this.tooLong();
    }
    if (used === 0) return;
    if (buffer[used - 1] !== 10) buffer[used++] = 10;
    complete = used;
    feed(true);
  }

  /** Feeds the text to `read` a row at a time. It returns where the next row starts, or -1 if it needs more text. */
  async eachRow(read: (bytes: Buffer, at: number, end: number, last: boolean) => number): Promise<void> {
    await this.scan((bytes, end, last) => {
      let at = 0;
      for (let after; at < end && (after = read(bytes, at, end, last)) >= 0;) at = after;
      return at;
    });
  }

  /** Visits each line as a string, for formats whose parsers take strings. */
  async eachLine(visit: (line: string) => void): Promise<void> {
    await this.eachRow((bytes, at, end) => this.stepLine(visit, bytes, at, end));
  }

  /** Visits the line that starts at `at`, and returns where the next one starts. */
  stepLine(visit: (line: string) => void, bytes: Buffer, at: number, end: number): number {
    const stop = lineEnd(bytes, at);
    if (this.suspect) this.check(bytes, at, stop);
    if (stop - at > LONG_LINE) this.requireForLine(stop - at, VALUE_BYTES * valuesIn(bytes.subarray(at, stop)));
    visit(bytes.toString('utf8', at, stop));
    this.line++;
    return afterLineEnd(bytes, stop, end);
  }

  /** Refuses a line of this length, with `more` bytes for its parts, if that does not fit the memory. */
  requireForLine(length: number, more: number): void {
    const { task, source } = this;
    const bytes = LINE_COPIES * length + more;
    // A higher limit starts more threads, so the figure that is advised leaves room for them.
    if (bytes > task.budget) task.require(1.1 * bytes + 32 * MB, `the longest line of ${source.name}`);
  }

  /** The same for a line whose end has not come. It is refused with the figure for the longest that it could be. */
  requireForStart(start: Buffer): void {
    if (start.length <= LONG_LINE || LINE_COPIES * start.length <= this.task.budget) return;
    // A compressed file holds more than its size says.
    const length = this.source.size < start.length || isCompressed(this.source) ? Infinity : this.source.size;
    const longest = Math.min(MAX_LINE_BYTES, length);
    this.requireForLine(Math.max(longest, start.length), (VALUE_BYTES * valuesIn(start) * longest) / start.length);
  }

  tooLong(): InputError {
    return this.error(
      `this line or value is longer than ${formatSize(MAX_LINE_BYTES)}, which is the limit. ` +
        'Look for a quote that is never closed, or split it.',
    );
  }

  private encodingOf(bytes: Buffer): string {
    const magic = bytes.toString('hex', 0, 8);
    if (magic.startsWith('efbbbf')) return 'utf-8';
    if (magic.startsWith('fffe')) return magic.startsWith('fffe0000') ? 'utf-32le' : 'utf-16le';
    if (magic.startsWith('feff')) return 'utf-16be';
    if (magic.startsWith('0000feff')) return 'utf-32be';
    const kind = BINARY_KINDS.find(([pattern]) => pattern.test(magic))?.[1];
    if (kind) throw new InputError(`${this.source.name} is ${kind}.`);
    if (bytes.toString('latin1', 257, 263).replace(' ', '\0') === 'ustar\0' && bytes[99] === 0) {
      throw new InputError(`${this.source.name} is a tar archive. Unpack it, and name its folder.`);
    }
    if (this.encoding) return this.encoding;
    const start = bytes.toString('latin1', 0, KB);
    // A stray NUL in a text is refused later, by its line.
    const nuls = start.split('\0').length - 1;
    if (nuls === 0 || (nuls <= Math.max(1, start.length / 50) && !/[^\0\t\n\r -\xff]/.test(start))) {
      const declared = /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(start)?.[1];
      return declared && !/^utf/i.test(declared) ? declared : 'utf-8';
    }
    const wide = /^(?:[\t\n\r -~]\0){2}/.test(start) ? 'le' : /^(?:\0[\t\n\r -~]){2}/.test(start) ? 'be' : undefined;
    if (wide && !start.includes('\0\0\0')) return `utf-16${wide}`;
    throw new InputError(
      `${this.source.name} holds binary data, not a graph in a known format. If it is text, name its encoding with ${flagOf('encoding')}.`,
    );
  }

  private async decoderFor(encoding: string) {
    const { default: iconv } = await import('iconv-lite');
    if (/^(?:hex|base64)$/i.test(encoding) || !iconv.encodingExists(encoding)) {
      throw new InputError(
        `${this.source.name}: unknown encoding "${encoding}". Name a known one, such as ${flagOf('encoding')} windows-1252.`,
      );
    }
    return iconv.getDecoder(encoding);
  }
}

/** About how many values a line has, if it is an object of JSON. */
function valuesIn(line: Buffer): number {
  if (!/^\s*\{/.test(line.toString('latin1', 0, 100))) return 0;
  let values = 0;
  for (let at = 0, isQuoted = false; at < line.length; at++) {
    const byte = line[at];
    if (byte === 92) at++;
    else if (byte === 34) isQuoted = !isQuoted;
    else if (!isQuoted && (byte === 44 || byte === 91 || byte === 123)) values++;
  }
  return values;
}

export function lineEnd(bytes: Buffer, at: number): number {
  while (bytes[at] !== 10 && bytes[at] !== 13) at++;
  return at;
}

/** Steps over the LF, CR or CRLF at `at`. */
export function afterLineEnd(bytes: Uint8Array, at: number, end: number): number {
  return bytes[at] === 13 && at + 1 < end && bytes[at + 1] === 10 ? at + 2 : at + 1;
}

/** The offset after the last line end from `from` on, or 0. A final CR waits, since an LF may belong to it. */
function afterLastLine(bytes: Buffer, from: number, to: number): number {
  for (let i = to - 1; i >= from; i--) if (bytes[i] === 10 || (bytes[i] === 13 && i < to - 1)) return i + 1;
  return 0;
}
