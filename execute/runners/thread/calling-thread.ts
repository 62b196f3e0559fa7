/* Runs bins on the calling thread, with the same loader, view and loop that executors use. Small results stay in memory. */
import { PlanFile } from '../../../extract/plan/plan-file.js';
import { MB } from '../../../lib/base/sizes.js';
import type { Task } from '../../../lib/base/task.js';
import { ScratchFile } from '../../../lib/disk/scratch-file.js';
import type { Graph } from '../../../lib/graph/graph.js';
import { BinMemory } from '../../bin/bin-memory.js';
import type { Bin } from '../../bin/bin.js';
import { BinLoader } from '../../bin/load-bin.js';
import { SubgraphRunner, subgraphId } from '../../bin/subgraph-runner.js';
import { Workspace } from '../../bin/workspace.js';
import { type BinsRun, type Runner, type Work, progressOf } from '../../job/runner.js';
import { programFailure } from '../../program/blame.js';
import type { Output, Program } from '../../program/define-program.js';
import type { LoadedProgram } from '../../program/load-program.js';
import { describeThrown } from '../../program/locate-error.js';
import { refusesJob } from '../../program/only-row.js';
import { withStdoutOnStderr } from '../../program/program-output.js';
import { ResultFileWriter, type ResultSummary } from '../../results/result-file.js';
import { type LoopHost, SubgraphLoop } from './subgraph-loop.js';

/** How often other work on this thread gets a turn. */
const SLICE_MS = 10;
/** A program's speed is judged once it has run this long, since the first subgraphs run in V8's interpreter. */
const WARM_UP_MS = 40;
/** With more work than this ahead, starting threads and loading the bin again is quicker than going on. */
const WORTH_THREADS_MS = 300;
/** With this many times as much in sight before then, the threads are started meanwhile. */
const LIKELY_SLOW = 2;
const LARGEST_KEPT_MEMORY = 32 * MB;

interface Memories {
  memory: BinMemory;
  workspace: Workspace;
}

/** A WebAssembly memory is slow to make and slower to be collected, so a job hands its own on to the next. */
let kept: Memories | undefined;

export class CallingThread implements Runner {
  /** `ifSlow` takes over a job of one bin, if the program proves slow enough to gain from more cores. */
  constructor(
    private readonly graph: Graph,
    private readonly program: LoadedProgram,
    private readonly ifSlow?: Runner,
  ) {}

  async run(work: Work, task: Task): Promise<BinsRun> {
    const memories = kept ?? { memory: new BinMemory(), workspace: new Workspace() };
    kept = undefined;
    const plan = new PlanFile(work.plan);
    const start = () => this.runBins(work, plan, memories, task);
    const { stoppedAt, ...here } = await (this.program.origin === 'file' ? withStdoutOnStderr(start) : start()).finally(
      () => {
        plan.close();
        const bytes = memories.memory.arena.buffer.byteLength + memories.workspace.lists.arena.buffer.byteLength;
        if (bytes <= LARGEST_KEPT_MEMORY) kept = memories;
      },
    );
    if (stoppedAt === undefined) return here;
    // A user's program starts again, so that one place sees all its subgraphs. A flow's rows cannot be taken back.
    if (this.program.origin !== 'built-in' && !work.flow) return this.ifSlow!.run(work, task);
    const rest = await this.ifSlow!.run({ ...work, from: stoppedAt }, task);
    return { ...rest, files: [...here.files, ...rest.files] };
  }

  private async runBins(work: Work, plan: PlanFile, { memory, workspace }: Memories, task: Task) {
    const { graph, program } = this;
    const loader = new BinLoader(graph, plan, memory);
    const runner = new SubgraphRunner(program.definition as Program, program.params, workspace);
    const advance = progressOf(work, task);
    const run: BinsRun & { stoppedAt?: number } = { files: [], outcomes: [] };
    for (const index of work.indexes) {
      const [started, blocksBefore] = [performance.now(), graph.blocksRead];
      const bin = await loader.load(index, 1);
      const [loaded, blocksRead] = [performance.now(), graph.blocksRead - blocksBefore];
      const spare = task.budget - bin.bytes;
      workspace.spare = () => spare;
      const file = work.flow ? undefined : new ResultFileWriter(new ScratchFile(task, 'rows'));
      try {
        const reached = await this.runBin({ bin, index, runner, file, advance }, work, task);
        if (reached < bin.subgraphCount) run.stoppedAt = reached;
        if (file) run.files.push(file.place);
      } finally {
        runner.detach();
        file?.discard();
      }
      const seconds = { load: (loaded - started) / 1000, compute: (performance.now() - loaded) / 1000 };
      run.outcomes.push({ blocksRead, seconds });
    }
    return run;
  }

  /** Gives how many of the subgraphs it ran. */
  private async runBin({ bin, index, runner, file, advance }: LoadedBin, work: Work, task: Task): Promise<number> {
    await runner.attach(bin, 0);
    const host = new SliceHost(bin, work, this.program);
    const loop = new SubgraphLoop(runner, host, bin);
    const count = bin.subgraphCount;
    let [subgraph, reported, spent] = [0, 0, 0];
    for (let stops = count === 0; !stops;) {
      const reached = loop.run(subgraph, count);
      subgraph = typeof reached === 'number' ? reached : await reached;
      const isDue = host.isDue();
      if (isDue) spent += performance.now() - host.sliceStart;
      const ahead = (spent * (count - subgraph)) / subgraph;
      if (isDue && ahead > LIKELY_SLOW * WORTH_THREADS_MS) this.ifSlow?.prepare?.();
      const isSlow = isDue && spent > WARM_UP_MS && ahead > Math.max(WORTH_THREADS_MS, 2 * spent);
      stops = subgraph === count || (isSlow && this.ifSlow !== undefined);
      let room: Promise<void> | undefined;
      if (file && (stops || loop.isFull)) file.add(0, loop.takeChunk());
      else if (!file && (stops || isDue || loop.isFull))
        room = work.flow!.add({ bin: index, to: subgraph, chunk: loop.takeChunk(), failures: host.failures.splice(0) });
      if (!stops && !isDue && !room) continue;
      advance(subgraph - reported);
      reported = subgraph;
      if (room) await room;
      if (!stops) await task.pause();
      host.sliceStart = performance.now();
    }
    file?.publish({ failures: host.failures });
    return subgraph;
  }
}

interface LoadedBin {
  bin: Bin;
  index: number;
  runner: SubgraphRunner;
  /** Absent if the rows go to a flow. */
  file?: ResultFileWriter;
  advance(subgraphs: number): void;
}

/** Stops the loop after each slice of time. */
class SliceHost implements LoopHost {
  readonly failures: ResultSummary['failures'] = [];
  sliceStart = performance.now();

  constructor(
    private readonly bin: Bin,
    private readonly work: Work,
    private readonly program: LoadedProgram,
  ) {}

  enter(): boolean {
    return true;
  }

  isDue(): boolean {
    return performance.now() - this.sliceStart >= SLICE_MS;
  }

  settle(output: Promise<Output>): Promise<Output> {
    return output;
  }

  fail(subgraph: number, cause: unknown): void {
    if (refusesJob(cause)) throw cause;
    const { bin, program } = this;
    const words = new Uint32Array(bin.memory.buffer);
    const [id, message] = [subgraphId(bin, subgraph, words), describeThrown(cause, program.bundlePath)];
    if (this.work.program.onError === 'stop') throw programFailure(program.name, id, message, cause);
    this.failures.push({ id, index: words[(bin.indexes >>> 2) + subgraph], message });
  }
}
