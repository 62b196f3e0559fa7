import type { Graph } from '../../lib/graph/graph.js';
import { openRef } from '../../lib/source/graph-place.js';
import type { VertexProgram } from '../program/define-vertex-program.js';
import { importProgram } from '../program/import-program.js';
import { settleWeights } from './edge-weights.js';
import { Inbox } from './inbox.js';
import { ListCache } from './list-cache.js';
import { Scanner } from './scanner.js';
import type { VertexJob } from './vertex-job.js';
import { VertexView } from './vertex-view.js';

/** What each thread of a vertex program works with. */
export class ThreadKit {
  readonly lists: ListCache;
  readonly view: VertexView;
  readonly inbox: Inbox;
  readonly scanner: Scanner;

  constructor(
    readonly program: VertexProgram,
    readonly job: VertexJob,
    graph: Graph,
    thread: number,
  ) {
    this.lists = new ListCache(job, graph);
    this.view = new VertexView(program, job);
    this.inbox = new Inbox(program, job, this.view);
    this.scanner = new Scanner(job, thread, this.lists, this.inbox, this.view);
  }

  /** For a thread that has only the job. Call `close` when done. */
  static async open(job: VertexJob, thread: number): Promise<ThreadKit> {
    const program = settleWeights((await importProgram(job.bundlePath)) as VertexProgram, job.params);
    return new ThreadKit(program, job, await openRef(job.ref), thread);
  }

  async close(): Promise<void> {
    await this.lists.close();
    await this.lists.graph.close();
  }
}
