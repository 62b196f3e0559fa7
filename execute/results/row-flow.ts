/*
 * The rows of a running job, on their way to a writer. A runner adds batches, and the writer takes them.
 * The flow of a stream keeps nothing, and holds the runner back while the writer is behind. The flow of a file keeps
 * every row, since the file may have to be started again, and never holds the runner back. Rows that cost less to compute
 * again than to keep are the exception: they flow as a stream's do.
 */
import { MB } from '../../lib/base/sizes.js';
import type { Task } from '../../lib/base/task.js';
import { ScratchFile } from '../../lib/disk/scratch-file.js';
import type { DeclaredType } from './cell.js';
import type { Chunk } from './chunk-encoder.js';
import { ResultFileWriter, type ResultSummary } from './result-file.js';

/** A stream's runner waits while the writer is further behind than this. */
const MOST_UNREAD = 2 * MB;
/** A file's writer that is no further behind than this does not read its rows back from the spool. */
const MOST_HELD = 32 * MB;

/** The rows of a bin's next subgraphs, up to the one at place `to` in the bin. Bins come one after another. */
export interface Batch {
  bin: number;
  to: number;
  chunk: Chunk;
  failures: ResultSummary['failures'];
}

/** What is known of the rows before there are any. */
export interface FlowHead {
  /** The declared ones. */
  columns: readonly string[];
  types: Readonly<Record<string, DeclaredType>>;
  /** By bin: the least index that the bins after it have. */
  bounds: readonly number[];
  /** Whether the job leaves memory for threads that format. */
  hasRoom: boolean;
  /** Whether the job can give its rows a second time, for about what it costs to keep them. */
  isRepeatable: boolean;
}

/** A chunk that waits, in memory or as a part of the spool. */
interface Waiting {
  bin: number;
  size: number;
  place: Uint8Array | number;
}

export class RowFlow {
  /** The columns so far: the declared ones, then the others as they came. */
  readonly keys = new Set<string>();
  /** Gives each key its name in the output, in the output's order. */
  nameKeys = (keys: readonly string[]): Map<string, string> => new Map(keys.map((key) => [key, key]));
  rowCount = 0;
  /** The sizes of the rows so far, of those that the writer has not taken, and of the largest chunk. */
  bytes = 0;
  unread = 0;
  largestChunk = 0;
  /** Settles when the job has a plan, or with nothing if it ends and has not used this flow. */
  readonly head: Promise<FlowHead | undefined>;
  keepsRows = false;

  private readonly queue: Waiting[] = [];
  private first = 0;
  private readonly failures: ResultSummary['failures'] = [];
  private spool?: ResultFileWriter;
  private spooled = 0;
  /** How many reasons there are not to hold the runner back. */
  private releases = 0;
  private ended?: { error?: unknown };
  private settleHead!: (head?: FlowHead) => void;
  private readonly verdict: Promise<boolean>;
  private settleVerdict!: (isWritten: boolean) => void;
  private wakeWriter?: () => void;
  private room?: { wait: Promise<void>; give(): void };

  constructor(
    private readonly task: Task,
    readonly isStream: boolean,
  ) {
    this.head = new Promise((resolve) => (this.settleHead = resolve));
    this.verdict = new Promise((resolve) => (this.settleVerdict = resolve));
  }

  start(head: FlowHead): void {
    for (const column of head.columns) this.keys.add(column);
    this.keepsRows = !this.isStream && !head.isRepeatable;
    this.settleHead(head);
  }

  /** The runner should await what this gives before it computes much more. */
  add({ bin, chunk, failures }: Batch): Promise<void> | undefined {
    for (const failure of failures) this.failures.push(failure);
    if (chunk.rows === 0 || this.ended) return undefined;
    const size = chunk.bytes.length;
    const staysInMemory = this.unread < this.mostUnread || (!this.keepsRows && this.releases === 0);
    this.queue.push({ bin, size, place: staysInMemory ? chunk.bytes : this.spooled });
    if (!staysInMemory || this.keepsRows) {
      this.openSpool().add(0, chunk);
      this.spooled++;
    }
    for (const [key] of chunk.keys) this.keys.add(key);
    this.rowCount += chunk.rows;
    this.bytes += size;
    this.unread += size;
    this.largestChunk = Math.max(this.largestChunk, size);
    this.wakeWriter?.();
    if (!this.isFull) return undefined;
    if (!this.room) {
      let give!: () => void;
      this.room = { wait: new Promise((resolve) => (give = resolve)), give };
    }
    return this.room.wait;
  }

  /** Lets the runner go on whatever the writer does, until the result is called. Meanwhile rows wait on the disk. */
  release(): () => void {
    this.releases++;
    this.wakeRunner();
    return () => void this.releases--;
  }

  /** The writer of a file says whether it has written every row, or needs them again. */
  judge(isWritten: boolean): void {
    this.settleVerdict(isWritten);
    if (!isWritten && !this.keepsRows) this.end();
  }

  /** Once the runner is done: whether it must give the rows again, and not to this flow. */
  async needsRowsAgain(): Promise<boolean> {
    if (this.isStream || this.keepsRows) return false;
    this.end();
    return !(await this.verdict);
  }

  /** Once the runner is done: a result file with the failures, and with the rows if it keeps them. */
  conclude(): ScratchFile {
    const file = this.keepsRows ? this.openSpool() : new ResultFileWriter(new ScratchFile(this.task, 'failures'));
    file.publish({ failures: this.failures });
    return file.place as ScratchFile;
  }

  /** No more batches will come. With an error, the writer is given that in place of the rows that are left. */
  end(outcome: { error?: unknown } = {}): void {
    this.ended ??= outcome;
    this.settleHead();
    this.wakeWriter?.();
    this.wakeRunner();
  }

  /** Waits for the chunk that is `ahead` places past the next one. Gives `late` at the deadline, and nothing at the end. */
  async peek(ahead: number, deadline = Infinity): Promise<{ bin: number; bytes: Uint8Array } | 'late' | undefined> {
    while (!this.ended && this.first + ahead >= this.queue.length) {
      const patience = deadline - performance.now();
      if (patience <= 0) return 'late';
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.wakeWriter = resolve;
        if (patience < Infinity) timer = setTimeout(resolve, patience);
      });
      clearTimeout(timer);
    }
    if (this.ended && 'error' in this.ended) throw this.ended.error;
    const next = this.queue.at(this.first + ahead);
    if (!next) return undefined;
    return { bin: next.bin, bytes: typeof next.place === 'number' ? this.spool!.read(0, next.place) : next.place };
  }

  /** Drops the next chunk. */
  shift(): void {
    const taken = this.queue[this.first++];
    this.unread -= taken.size;
    taken.place = -1;
    if (2 * this.first >= this.queue.length) {
      this.queue.splice(0, this.first);
      this.first = 0;
    }
    this.wakeRunner();
  }

  close(): void {
    this.end();
    this.spool?.discard();
  }

  get hasEnded(): boolean {
    return this.ended !== undefined;
  }

  private get mostUnread(): number {
    return this.isStream ? MOST_UNREAD : MOST_HELD;
  }

  private get isFull(): boolean {
    return !this.keepsRows && this.releases === 0 && !this.ended && this.unread > this.mostUnread;
  }

  private wakeRunner(): void {
    if (this.isFull) return;
    this.room?.give();
    this.room = undefined;
  }

  private openSpool(): ResultFileWriter {
    return (this.spool ??= new ResultFileWriter(ScratchFile.large(this.task, 'rows')));
  }
}
