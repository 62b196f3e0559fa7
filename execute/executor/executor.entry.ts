// An executor process. It loads the bins that it is sent, one at a time, and has its threads run the program on them.
import { PlanFile } from '../../extract/plan-file.js';
import { sendError } from '../../lib/errors.js';
import type { Graph } from '../../lib/graph/graph.js';
import { openRef } from '../../lib/graph/open-graph.js';
import { collectGarbage } from '../../lib/memory.js';
import { BinLoader } from '../bin/load-bin.js';
import { ResultFileWriter } from '../results/result-file.js';
import type { BinOrder, BinOutcome, FromExecutor, Start } from './messages.js';
import { ThreadPool } from './thread-pool.js';

let pool: ThreadPool;
let opened: { graph: Graph; loader: BinLoader } | undefined;
let results: ResultFileWriter | undefined;
let largestBin = 0;

// Ctrl-C reaches the whole process group. The parent decides what it means, and ends this process itself.
process.on('SIGINT', () => {});
process.on('disconnect', () => {
  results?.discard();
  // An ordinary exit would wait for a thread that is stuck in native code.
  process.kill(process.pid, 'SIGKILL');
});

process.on('message', (message: Start | BinOrder) => {
  if (message.type === 'start') {
    pool = new ThreadPool(message);
    return;
  }
  execute(message).then(
    (outcome) => send({ type: 'done', ...outcome }),
    (error: unknown) => send({ type: 'error', error: sendError(error) }),
  );
});

async function execute(order: BinOrder): Promise<BinOutcome> {
  const started = performance.now();
  if (!opened) {
    const graph = await openRef(order.graph);
    opened = { graph, loader: new BinLoader(graph, new PlanFile(order.planPath)) };
  }
  const { graph, loader } = opened;
  const blocksBefore = graph.blocksRead;
  const tight = (bytes: number): void => void (bytes > order.roomBytes / 8 && collectGarbage());
  const bin = await loader.load(order.index, order.threads, tight);
  largestBin = Math.max(largestBin, bin.bytes);
  const loaded = performance.now();

  let unsent = 0;
  const reporter = setInterval(() => {
    if (unsent !== 0) send({ type: 'progress', subgraphs: unsent });
    unsent = 0;
  }, 100);
  results = new ResultFileWriter(order.resultPath);
  try {
    const room = order.roomBytes - largestBin;
    const failures = await pool.run({ bin, results, room, onProgress: (subgraphs) => (unsent += subgraphs) });
    results.publish({ failures, durable: order.durable });
  } finally {
    clearInterval(reporter);
    results.discard();
  }
  const seconds = { load: (loaded - started) / 1000, compute: (performance.now() - loaded) / 1000 };
  return { blocksRead: graph.blocksRead - blocksBefore, seconds };
}

function send(message: FromExecutor): void {
  process.send?.(message, () => {});
}
