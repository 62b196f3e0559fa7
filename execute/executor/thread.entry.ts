// One of an executor's threads. It takes batches of a bin's subgraphs from a shared counter until none are left.
import { writeSync } from 'node:fs';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { codeOf } from '../../lib/errors.js';
import { SubgraphRunner, leadColumns } from '../bin/subgraph-runner.js';
import { useKernelModule } from '../kernel/kernel.js';
import type { Output, Program } from '../program/define-program.js';
import { importProgram } from '../program/import-program.js';
import { describeThrown } from '../program/locate-error.js';
import { CHUNK_BYTES, ChunkEncoder } from '../results/chunk-encoder.js';
import { CONTROL, type FromThread, type ProgramSettings, type ThreadOrder } from './messages.js';

const port = parentPort as MessagePort;
const { settings, kernel, thread } = workerData as {
  settings: ProgramSettings;
  kernel: WebAssembly.Module;
  thread: number;
};
const SUBGRAPH = CONTROL.subgraph(thread);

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
const runner = new SubgraphRunner((await importProgram(settings.bundlePath)) as Program, settings.params);
let encoder: ChunkEncoder;
let reported = 0;

port.on('message', async (order: ThreadOrder) => {
  const { bin, control, queue, starts } = order;
  encoder ??= new ChunkEncoder(leadColumns(bin.shape));
  runner.attach(bin, thread);
  runner.lists.claim = (bytes) => claim(order, Math.ceil(bytes / 1024));
  const next = (): number | undefined => queue[Atomics.add(control, CONTROL.nextBatch, 1)];
  for (let batch = order.redo ?? next(); batch !== undefined; batch = next()) {
    Atomics.store(control, CONTROL.batch(thread), batch);
    const end = starts[batch + 1];
    for (let subgraph = (reported = starts[batch]); subgraph < end;) {
      const reached = runSome(order, subgraph, end);
      subgraph = typeof reached === 'number' ? reached : await reached;
      if (subgraph === end || encoder.used >= CHUNK_BYTES) flush(control, batch, subgraph);
    }
  }
  Atomics.store(control, CONTROL.batch(thread), -1);
  post({ type: 'idle' });
});

/** Runs subgraphs until the chunk is full or the program returns a promise. Gives the next one to run. */
function runSome({ control, skipped }: ThreadOrder, subgraph: number, end: number): number | Promise<number> {
  for (; subgraph < end && encoder.used < CHUNK_BYTES; subgraph++) {
    if (skipped.length > 0 && skipped.includes(subgraph)) continue;
    control[SUBGRAPH] = subgraph;
    encoder.mark();
    try {
      const output = runner.run(subgraph);
      if (output instanceof Promise) return settle(output, subgraph);
      runner.encode(output, encoder);
    } catch (error) {
      fail(subgraph, error);
    }
  }
  return subgraph;
}

async function settle(output: Promise<Output>, subgraph: number): Promise<number> {
  try {
    runner.encode(await output, encoder);
  } catch (error) {
    fail(subgraph, error);
  }
  return subgraph + 1;
}

function fail(subgraph: number, error: unknown): void {
  encoder.undo();
  post({ type: 'failure', subgraph, message: describeThrown(error, settings.bundlePath) });
  if (settings.onError === 'stop') halt();
}

function claim({ control, room }: ThreadOrder, kilobytes: number): void {
  if (Atomics.add(control, CONTROL.claimed, kilobytes) + kilobytes <= room) return;
  // Throwing would let the program catch it and carry on.
  post({ type: 'no-room', subgraph: control[SUBGRAPH] });
  halt();
}

/** Waits for the executor to end this thread. */
function halt(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
}

function flush(control: Int32Array, batch: number, reached: number): void {
  control[SUBGRAPH] = -1;
  const chunk = encoder.finish();
  post({ type: 'chunk', batch, chunk, subgraphs: reached - reported }, [chunk.bytes.buffer]);
  reported = reached;
}

function post(message: FromThread, transfer?: ArrayBuffer[]): void {
  port.postMessage(message, transfer);
}
