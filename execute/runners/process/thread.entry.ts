// One of an executor's threads. It takes batches of a bin's subgraphs from a shared counter until none are left.
import { closeSync, openSync, writeSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { codeOf, sendError } from '../../../lib/base/errors.js';
import { SubgraphRunner } from '../../bin/subgraph-runner.js';
import { Workspace } from '../../bin/workspace.js';
import type { ProgramSettings } from '../../job/runner.js';
import { useKernelModule } from '../../kernel/kernel.js';
import type { Output, Program } from '../../program/define-program.js';
import { importProgram } from '../../program/import-program.js';
import { describeThrown } from '../../program/locate-error.js';
import { refusesJob } from '../../program/only-row.js';
import { resolveParams } from '../../program/params.js';
import type { Chunk } from '../../results/chunk-encoder.js';
import { type LoopHost, SubgraphLoop } from '../thread/subgraph-loop.js';
import { CONTROL, type FromThread, type HelpOrder, type ThreadOrder } from './messages.js';

const port = parentPort as MessagePort;
const { bundlePath, kernel, thread } = workerData as {
  bundlePath: string;
  kernel: WebAssembly.Module;
  thread: number;
};
const SUBGRAPH = CONTROL.subgraph(thread);
const UNREAD = CONTROL.unread(thread);

// A thread's own streams pass through the main thread, and lose what is in flight when the executor is ended.
process.stdout.write = process.stderr.write = (data: string | Uint8Array): boolean => {
  const bytes = Buffer.from(data);
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(2, bytes, done);
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') break;
    }
  }
  return true;
};

useKernelModule(kernel);
// Loading a program takes a while, so the first is loaded before there is a bin for it.
await importProgram(bundlePath);
const workspace = new Workspace();
let settings: ProgramSettings;
let runner: SubgraphRunner;
let abandon: ((error: Error) => void) | undefined;

// While a bin runs, the port does not keep this thread alive. So an empty event loop means a promise that cannot settle.
process.on('beforeExit', () => {
  setImmediate(() => abandon?.(new Error('it returned a promise that never settles.')));
});

port.on('message', async (order: ThreadOrder | HelpOrder) => {
  if ('job' in order) return help(order);
  const { bin, control, queue, starts, redo } = order;
  await prepare(order.program);
  await runner.attach(bin, thread);
  port.unref();
  const host = new WatchedHost(order);
  const loop = new SubgraphLoop(runner, host, bin);
  workspace.claim = (bytes) => claim(order, Math.ceil(bytes / 1024));
  workspace.spare = () => 1024 * (order.room / bin.scratch.length - control[CONTROL.claimedBy(thread)]);
  const next = (): number | undefined => queue[Atomics.add(control, CONTROL.nextBatch, 1)];
  for (let batch = redo?.batch ?? next(); batch !== undefined; batch = next()) {
    Atomics.store(control, CONTROL.batch(thread), batch);
    const end = starts[batch + 1];
    for (let from = batch === redo?.batch ? redo.from : starts[batch], to = from; to < end;) {
      const reached = loop.run(to, end);
      to = typeof reached === 'number' ? reached : await reached;
      if (to < end && !loop.isFull) continue;
      control[SUBGRAPH] = -1;
      postRows(order, { batch, chunk: loop.takeChunk(), from, to });
      from = to;
    }
  }
  Atomics.store(control, CONTROL.batch(thread), -1);
  host.close();
  runner.detach();
  // A rejection that the program left unhandled comes out now, and not during the next bin or never.
  await nextTurn();
  port.ref();
  post({ type: 'idle' });
});

async function help(order: HelpOrder): Promise<void> {
  try {
    const { helpLoad } = await import('./help-load.js');
    post({ type: 'helped', blocksRead: await helpLoad(order, workspace.kernelFor(order.job.frame), thread) });
  } catch (error) {
    post({ type: 'helped', blocksRead: 0, error: sendError(error) });
  }
}

/** A runner lasts for as long as bins come with the same program, so that its `setup` is done once. */
async function prepare(next: ProgramSettings): Promise<void> {
  if (JSON.stringify(next) === JSON.stringify(settings)) return;
  const program = (await importProgram(next.bundlePath)) as Program;
  runner = new SubgraphRunner(program, resolveParams(next.name, program.params, next.params), workspace);
  settings = next;
}

/** Shows the executor which subgraph this thread is on, and after a crash writes that to a file too. */
class WatchedHost implements LoopHost {
  private readonly control: Int32Array;
  private readonly skipped: number[];
  private readonly traceFile?: number;

  constructor({ control, skipped, tracePath }: ThreadOrder) {
    this.control = control;
    this.skipped = skipped;
    if (tracePath !== undefined) this.traceFile = openSync(tracePath, 'r+');
  }

  enter(subgraph: number): boolean {
    if (this.skipped.length > 0 && this.skipped.includes(subgraph)) return false;
    this.control[SUBGRAPH] = subgraph;
    if (this.traceFile !== undefined) writeSync(this.traceFile, Int32Array.of(subgraph), 0, 4, 4 * thread);
    return true;
  }

  isDue(): boolean {
    return false;
  }

  settle(output: Promise<Output>): Promise<Output> {
    return new Promise((resolve, reject) => {
      abandon = reject;
      output.then(resolve, reject);
    });
  }

  fail(subgraph: number, error: unknown): void {
    if (refusesJob(error)) {
      post({ type: 'refusal', error: sendError(error) });
      halt();
    }
    post({ type: 'failure', subgraph, message: describeThrown(error, settings.bundlePath) });
    if (settings.onError === 'stop') halt();
  }

  close(): void {
    if (this.traceFile === undefined) return;
    this.enter(-1);
    closeSync(this.traceFile);
  }
}

function claim({ control, room }: ThreadOrder, kilobytes: number): void {
  control[CONTROL.claimedBy(thread)] += kilobytes;
  if (Atomics.add(control, CONTROL.claimed, kilobytes) + kilobytes <= room) return;
  // Throwing would let the program catch it and carry on.
  post({ type: 'no-room', subgraph: control[SUBGRAPH] });
  halt();
}

/** Waits for the executor to end this thread. */
function halt(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
}

function postRows(
  { control, mostUnread }: ThreadOrder,
  rows: { batch: number; chunk: Chunk; from: number; to: number },
): void {
  // Rows that are made faster than they are taken would pile up in the executor.
  for (let held; (held = Atomics.load(control, UNREAD)) > mostUnread;) Atomics.wait(control, UNREAD, held);
  Atomics.add(control, UNREAD, Math.ceil(rows.chunk.bytes.length / 1024));
  // The chunk is copied. Once a thread has transferred any buffer, V8 checks for that at each use of a typed array.
  post({ type: 'chunk', ...rows });
}

function post(message: FromThread): void {
  port.postMessage(message);
}
