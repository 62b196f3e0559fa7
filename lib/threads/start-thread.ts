import { Worker, type WorkerOptions } from 'node:worker_threads';
import { distPath } from '../base/dist-path.js';

/** Starts a thread at a built `*.entry.js` file. The flags that Node was started with belong to the main thread alone. */
export function startThread(entry: string, options: WorkerOptions = {}): Worker {
  return new Worker(distPath('launch.cjs'), { argv: [distPath(entry)], execArgv: [], ...options });
}
