/*
 * A worker's side of a whole-graph program. It keeps the state and the lists of the parts that it has computed, so that
 * the next superstep reads only the other parts' mail. A part that is new to it is loaded from the superstep before.
 */
import { rmSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { shared, sharedCopy } from '../../../lib/base/arrays.js';
import { decodeBitmap } from '../../../lib/base/bitmap.js';
import { RunError } from '../../../lib/base/errors.js';
import { PageBuffer } from '../../../lib/disk/pages.js';
import { mapAtOnce } from '../../../lib/remote/map-at-once.js';
import { ThreadPool } from '../../../lib/threads/thread-pool.js';
import { type JobInput, buildJob } from '../build-job.js';
import { type Failed, explainFailure } from '../failure.js';
import { padMail } from '../inbox.js';
import type { ScanOrder, ScanReport } from '../scanner.js';
import { AWAKE, type StepOrder, type VertexJob, countedArrays } from '../vertex-job.js';
import { membersOf } from './choose-parts.js';
import { clearFlags, decodeMail, decodeState, encodeCounts, encodeMail } from './part-codec.js';
import { encodeState, encodedBytes } from './part-codec.js';
import type { Order, Setup, StepFiles } from './step-files.js';

const READS_AT_ONCE = 8;
const GRACE_MS = 1000;
/** A vertex's part, its place in that part's list, its border flag, and its message on the way in. */
const BYTES_PER_VERTEX = 1 + 4 + 1 + 8;

interface Part {
  members: Uint32Array;
  /** The superstep that its state here is ready for, or -1. */
  ready: number;
  /** By parity, as the job's own arrays are: the superstep whose mail from this part is here. */
  mailFor: [number, number];
  /** The ranges that hold its vertices. Present once its degrees and its border are known. */
  ranges?: number[];
}

export class PartRunner {
  private readonly parts: Part[];
  private readonly border: Uint8Array;
  private readonly threads: ThreadPool<ScanOrder | undefined, ScanReport | Failed | undefined>;
  private readonly buffer = new PageBuffer();
  private passes = 0;

  private constructor(
    private readonly setup: Setup,
    private readonly files: StepFiles,
    private readonly input: JobInput,
    private readonly job: VertexJob,
  ) {
    this.parts = membersOf(setup.parts).map((members) => ({ members, ready: 0, mailFor: [0, -1] }));
    this.border = shared(Uint8Array, job.size);
    const data = { ...job, parts: { owners: sharedCopy(setup.parts.owners), border: this.border } } satisfies VertexJob;
    this.threads = new ThreadPool('parts', { threads: job.threads, data, youngHeapMb: 6 });
  }

  static async open(setup: Setup, files: StepFiles, input: JobInput): Promise<PartRunner> {
    const { size } = input.graph;
    const filters = {
      vertices: setup.vertices && decodeBitmap(setup.vertices),
      rows: setup.rows && decodeBitmap(setup.rows),
    };
    const output = (2 * size * (13 + 8 * Object.keys(input.program.state).length)) / setup.parts.count;
    const job = await buildJob(input, filters, { access: 'scan', heldBytes: BYTES_PER_VERTEX * size + output });
    return new PartRunner(setup, files, input, job);
  }

  get partCount(): number {
    return this.parts.length;
  }

  /** Computes one part in the order's superstep, and writes its object. */
  async run(order: Order, step: StepOrder, index: number): Promise<void> {
    const { job, files, border } = this;
    const { superstep } = step;
    const part = this.parts[index];
    const { members } = part;
    const [surveyed, bytesRead] = await both(this.survey(index), this.load(order, index));
    part.ready = part.mailFor[1 - (superstep & 1)] = -1;
    clearFlags(job.flags[1 - (superstep & 1)], members);
    this.wake(superstep, index);
    padMail(this.input.program, job, step);
    const { ranges, blocksRead } = await this.scan(index, step);

    const next = superstep + 1;
    let lastAlarm = 0;
    if (job.alarms.length > 0) for (const vertex of members) lastAlarm = Math.max(lastAlarm, job.alarms[vertex]);
    const report = { ranges, blocksRead: surveyed + blocksRead, lastAlarm, bytesRead };
    const buffer = (head: number): Uint8Array => this.buffer.take(head + encodedBytes(job, members.length));
    const written = await files.writePart(superstep, index, report, buffer, {
      mail: (into) => encodeMail(job, next, members, border, into),
      state: (into) => encodeState(job, next, members, border, into),
    });
    // Where another worker was first, its results are the ones that count.
    if (written) part.ready = part.mailFor[next & 1] = next;
  }

  /** A thread that is stuck in the program is killed. */
  async close(): Promise<void> {
    const { job, threads } = this;
    Atomics.store(job.stop, 0, 1);
    const closed = Promise.allSettled(Array.from({ length: threads.size }, () => threads.run(undefined)));
    await Promise.race([closed, setTimeout(GRACE_MS, undefined, { ref: false })]);
    await threads.close();
    if (job.weightsPath) rmSync(job.weightsPath, { force: true });
  }

  /** Reads a part's lists for the first time. Returns the blocks read. */
  private async survey(index: number): Promise<number> {
    const { job } = this;
    const part = this.parts[index];
    if (part.ranges) return 0;
    part.ranges = [];
    for (let i = 0, range = -1; i < part.members.length; i++) {
      if (part.members[i] < job.ranges[range + 1]) continue;
      while (part.members[i] >= job.ranges[range + 1]) range++;
      part.ranges.push(range);
    }
    const { blocksRead } = await this.scan(index);
    const counted = countedArrays(job);
    if (counted.length > 0) await this.files.writeCounts(index, encodeCounts(counted, part.members));
    return blocksRead;
  }

  /** Fetches the mail that is not here, and the part's state if need be. Returns the bytes of other parts' mail. */
  private async load(order: Order, index: number): Promise<number> {
    const { job, files, parts } = this;
    const { superstep } = order.run;
    const isNew = parts[index].ready !== superstep;
    let bytesRead = 0;
    await mapAtOnce([...parts.entries()], READS_AT_ONCE, async ([other, part]) => {
      if (part.mailFor[superstep & 1] === superstep && !(isNew && other === index)) return;
      const bytes = await files.readSection(order, other, 'mail');
      decodeMail(job, superstep, part.members, bytes);
      part.mailFor[superstep & 1] = superstep;
      // Its own flags of that parity are gone now.
      if ((part.ready & 1) === (superstep & 1)) part.ready = -1;
      if (other !== index) bytesRead += bytes.length;
    });
    if (isNew) decodeState(job, superstep, parts[index].members, await files.readSection(order, index, 'state'));
    return bytesRead;
  }

  /** Whether `run` can be called. The first superstep has nothing to be loaded from, so it needs fresh arrays. */
  canRun(superstep: number, index: number): boolean {
    const { parts } = this;
    return superstep > 0 || (parts[index].ready === 0 && parts.every((part) => part.mailFor[0] === 0));
  }

  private wake(superstep: number, index: number): void {
    const { start, alarms } = this.job;
    const flags = this.job.flags[superstep & 1];
    if (superstep === 0 && start !== undefined) flags[start] |= AWAKE;
    if (superstep === 0 || alarms.length === 0) return;
    for (const vertex of this.parts[index].members) {
      if (alarms[vertex] !== superstep) continue;
      alarms[vertex] = 0;
      flags[vertex] |= AWAKE;
    }
  }

  private async scan(index: number, step?: StepOrder): Promise<Pick<ScanReport, 'ranges' | 'blocksRead'>> {
    const { threads } = this;
    const order = { pass: ++this.passes, step, part: { index, ranges: this.parts[index].ranges! } };
    const reports: ScanReport[] = [];
    for (const report of await Promise.all(Array.from({ length: threads.size }, () => threads.run(order)))) {
      if (report && 'kind' in report) throw await explainFailure(report, this.setup.name, this.input.graph);
      if (report) reports.push(report);
    }
    // A scan that was told to stop has left its superstep half done.
    if (Atomics.load(this.job.stop, 0) !== 0) throw new RunError('The run was stopped.', { code: 'stopped' });
    return {
      ranges: reports.flatMap((report) => report.ranges),
      blocksRead: reports.reduce((sum, report) => sum + report.blocksRead, 0),
    };
  }
}

/** Like `Promise.all`, but a failure waits for the other to end. */
async function both<A, B>(a: Promise<A>, b: Promise<B>): Promise<[A, B]> {
  await Promise.allSettled([a, b]);
  return [await a, await b];
}
