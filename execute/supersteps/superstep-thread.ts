/* A thread of a vertex program. The first runs the supersteps; the others wait for its orders to scan. */
import { on } from 'node:events';
import { type Handler, tellPool } from '../../lib/threads/thread-pool.js';
import { failureOf } from './failure.js';
import type { News, ThreadRole } from './run-threads.js';
import type { ScanOrder, ScanReport } from './scanner.js';
import { SuperstepLoop } from './superstep-loop.js';
import { ThreadKit } from './thread-kit.js';
import type { VertexJob } from './vertex-job.js';

const tell: (news: News) => void = tellPool;

export function superstepHandler(job: VertexJob): Handler<ThreadRole, void> {
  // Results own stdout, so what a program prints goes to stderr.
  const write = (process.stdout.write = process.stderr.write.bind(process.stderr));
  return async (role) => {
    await runSupersteps(job, role);
    // What is still on its way would end with the thread.
    if (process.stderr.writableLength > 0) await new Promise((resolve) => write('', resolve));
  };
}

async function runSupersteps(job: VertexJob, { thread, run, ports }: ThreadRole): Promise<void> {
  const arrivals = ports.map((port) => on(port, 'message'));

  /** The next message on a port. A thread's last one is always undefined. */
  async function receive<T>(port: number): Promise<T | undefined> {
    return ((await arrivals[port].next()).value as [T | undefined])[0];
  }

  async function lead(kit: ThreadKit): Promise<void> {
    const loop = new SuperstepLoop(kit, run, {
      scan: (order) =>
        ports.map((port, i) => {
          port.postMessage(order);
          return receive<ScanReport>(i);
        }),
      progress: (superstep) => tell({ kind: 'progress', superstep }),
    });
    await loop.runAll();
    tell({ kind: 'done', run, blocksRead: loop.blocksRead });
  }

  async function follow({ scanner }: ThreadKit): Promise<void> {
    for (let order; (order = await receive<ScanOrder>(0));) ports[0].postMessage(await scanner.scan(order));
  }

  let kit: ThreadKit | undefined;
  try {
    kit = await ThreadKit.open(job, thread);
    await (thread === 0 ? lead(kit) : follow(kit));
  } catch (error) {
    Atomics.store(job.stop, 0, 1);
    tell(failureOf(error, kit?.view, job.bundlePath));
  } finally {
    await kit?.close();
    for (const port of ports) {
      port.postMessage(undefined);
      port.close();
    }
  }
}
