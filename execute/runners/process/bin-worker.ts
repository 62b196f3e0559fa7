import type { PlanFile } from '../../../extract/plan/plan-file.js';
import { collectGarbage } from '../../../lib/base/memory.js';
import type { Graph } from '../../../lib/graph/graph.js';
import { placeOf } from '../../../lib/source/graph-place.js';
import { BinMemory } from '../../bin/bin-memory.js';
import { BinLoader } from '../../bin/load-bin.js';
import type { ListJob } from '../../bin/load-lists.js';
import { binStamp } from '../../results/bin-stamp.js';
import type { BinOutcome } from '../../results/origin.js';
import type { ResultSummary } from '../../results/result-file.js';
import type { BinOrder, Start } from './messages.js';
import { type BinRun, ProgramThreads } from './program-threads.js';

export interface BinTask extends Omit<BinRun, 'bin' | 'room'>, Pick<BinOrder, 'threads' | 'roomBytes' | 'durable'> {
  graph: Graph;
  plan: PlanFile;
}

/** What an executor does: it loads one bin at a time, and has its threads run a program on it. */
export class BinWorker {
  private readonly threads: ProgramThreads;
  private readonly memory = new BinMemory();
  private largestBin = 0;
  private loading?: { graph: Graph; plan: PlanFile; loader: BinLoader; largestBin: number };

  constructor(start: Omit<Start, 'type'>) {
    this.threads = new ProgramThreads(start);
  }

  /** Call this when a bin is about to come. Until then, one core is left to the calling thread. */
  getReady(): void {
    this.threads.startFirst();
  }

  /** Gives the bin's rows to `rows`, and returns what a file of them is to be published with. */
  async run(task: BinTask): Promise<{ outcome: BinOutcome } & Pick<ResultSummary, 'failures' | 'origin'>> {
    const { graph, plan, program, durable, roomBytes } = task;
    const started = performance.now();
    if (this.loading?.plan !== plan || this.loading.graph !== graph)
      this.loading = { graph, plan, loader: new BinLoader(graph, plan, this.memory), largestBin: 0 };
    const { loading } = this;
    const blocksBefore = graph.blocksRead;
    let blocksOfHelpers = 0;
    const help = async (job: ListJob): Promise<void> => {
      blocksOfHelpers += await this.threads.help({
        job,
        graph: placeOf(graph),
      });
    };
    const bin = await loading.loader.load(task.index, task.threads, {
      // Each thread that opens a store replays its log, and holds the changes.
      help: task.threads * (graph.residentBytes ?? 0) < roomBytes / 64 ? help : undefined,
      dropped: (bytes) => void (bytes > roomBytes / 8 && collectGarbage()),
    });
    this.largestBin = Math.max(this.largestBin, bin.bytes);
    loading.largestBin = Math.max(loading.largestBin, bin.bytes);
    // The memory keeps the size of an earlier job's bins, but those must not leave this job's lists with nothing.
    const room = Math.max(roomBytes - this.largestBin, Math.min(roomBytes - loading.largestBin, roomBytes / 8));
    const loaded = performance.now();

    const failures = await this.threads.run({
      ...task,
      bin,
      room,
    });
    const seconds = { load: (loaded - started) / 1000, compute: (performance.now() - loaded) / 1000 };
    const outcome = { blocksRead: graph.blocksRead - blocksBefore + blocksOfHelpers, seconds };
    const subgraphs = new Uint32Array(bin.memory.buffer, bin.indexes >>> 0, bin.subgraphCount);
    const policy = { timeout: program.timeout, onError: program.onError };
    const origin = durable && { stamp: binStamp(durable.job, subgraphs), policy, memory: durable.memory, outcome };
    return { outcome, failures, origin };
  }

  /** Ends the threads. A bin that is being run fails with `reason`. */
  close(reason?: unknown): Promise<void> {
    return this.threads.close(reason);
  }
}
