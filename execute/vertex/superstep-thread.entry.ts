/* A thread of a vertex program. The first runs the supersteps; the others wait for its orders to scan. */
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { openRef } from '../../lib/graph/open-graph.js';
import { importProgram } from '../program/import-program.js';
import type { VertexProgram } from './define-vertex-program.js';
import { failureOf } from './failure.js';
import { Inbox } from './inbox.js';
import { ListCache } from './list-cache.js';
import type { ThreadData, ThreadMessage } from './run-threads.js';
import { type ScanOrder, type ScanReport, Scanner } from './scanner.js';
import { type Engine, SuperstepLoop } from './superstep-loop.js';
import { VertexView } from './vertex-view.js';

const { job, thread, run, ports } = workerData as ThreadData;

function tell(message: ThreadMessage): void {
  parentPort!.postMessage(message);
}

/** The port's next message, or nothing if its other end has closed. */
function receive<T>(port: MessagePort): Promise<T | undefined> {
  return new Promise((resolve) => {
    const settle = (message?: T): void => {
      port.off('message', settle).off('close', closed);
      resolve(message);
    };
    const closed = (): void => settle();
    port.on('message', settle).on('close', closed);
  });
}

async function lead(engine: Engine): Promise<void> {
  const loop = new SuperstepLoop(engine, run, {
    scan: (order) =>
      ports.map((port) => {
        port.postMessage(order);
        return receive<ScanReport>(port);
      }),
    progress: (superstep) => tell({ kind: 'progress', superstep }),
  });
  await loop.runAll();
  tell({ kind: 'done', run, blocksRead: loop.blocksRead });
}

async function follow({ scanner }: Engine): Promise<void> {
  for (let order; (order = await receive<ScanOrder>(ports[0]));) ports[0].postMessage(await scanner.scan(order));
}

let lists: ListCache | undefined;
let view: VertexView | undefined;
try {
  const program = (await importProgram(job.bundlePath)) as VertexProgram;
  lists = new ListCache(job, await openRef(job.ref));
  view = new VertexView(program, job);
  const inbox = new Inbox(program, job, view);
  const engine = { program, job, lists, view, inbox, scanner: new Scanner(job, thread, lists, inbox, view) };
  await (thread === 0 ? lead(engine) : follow(engine));
} catch (error) {
  Atomics.store(job.stop, 0, 1);
  tell(failureOf(error, view, job.bundlePath));
} finally {
  await lists?.close();
  tell({ kind: 'closed' });
  for (const port of ports) port.close();
}
