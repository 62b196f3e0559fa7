/* A thread that scans parts for a cluster's worker. It is given no order when it is to close the graph. */
import type { Handler } from '../../../lib/threads/thread-pool.js';
import { type Failed, failureOf } from '../failure.js';
import type { ScanOrder, ScanReport } from '../scanner.js';
import { ThreadKit } from '../thread-kit.js';
import type { VertexJob } from '../vertex-job.js';

export function partHandler(
  job: VertexJob,
  thread: number,
): Handler<ScanOrder | undefined, ScanReport | Failed | undefined> {
  // What a program prints goes to stderr, as it does on one machine.
  process.stdout.write = process.stderr.write.bind(process.stderr);
  let kit: ThreadKit | undefined;
  return async (order) => {
    if (!order) return void (await kit?.close());
    try {
      kit ??= await ThreadKit.open(job, thread);
      return await kit.scanner.scan(order);
    } catch (error) {
      Atomics.store(job.stop, 0, 1);
      return failureOf(error, kit?.view, job.bundlePath);
    }
  };
}
