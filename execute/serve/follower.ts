import { catchUpPaths } from '../../extract/paths/kept-paths.js';
import { messageOf } from '../../lib/base/errors.js';
import type { Graph } from '../../lib/graph/graph.js';
import type { Engine } from '../run/engine.js';

/** An answer may lack the changes of this long before its request. */
const STALE_MS = 10;
/** An idle process moves on this often, so that it lets go of a store's old files. */
const QUIET_MS = 1000;
/** The same while the store is changing and questions are coming, so that none has far to catch up. */
const CHANGING_MS = 50;
/** For so long after a question, another is expected. */
const DEMAND_MS = 60_000;

/** The generation that a fold has made, while it is being opened beside the questions. */
interface Successor {
  /** Of the generation that it succeeds. */
  generation: string;
  opening: Promise<Graph | undefined>;
  isSettled: boolean;
}

/** Keeps an engine at the newest version of its graph, but never moves it during a question. */
export class Follower {
  private refreshed = performance.now();
  private changed = -Infinity;
  private asked = -Infinity;
  private isBusy = false;
  private readonly stopping = new AbortController();
  private fault: string | null = null;
  private successor?: Successor;
  /** The move that began while there was no question. */
  private moving?: Promise<void>;
  private timer = this.schedule();

  /** `onFault` is told why the graph cannot be followed, and null once it can again. */
  constructor(
    private readonly engine: Engine,
    private readonly onFault: (fault: string | null) => void,
  ) {}

  get version(): number | undefined {
    const { ref } = this.engine.graph;
    return 'version' in ref ? ref.version : undefined;
  }

  /** Runs `work` on a version no older than `seen`. */
  async atVersion<T>(seen: number, work: () => Promise<T>): Promise<T> {
    this.isBusy = true;
    this.asked = performance.now();
    try {
      await this.moving;
      if ((this.version ?? Infinity) < seen || performance.now() - this.refreshed > STALE_MS) await this.refresh();
      return await work();
    } finally {
      this.isBusy = false;
    }
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    clearTimeout(this.timer);
    await this.moving;
    await (await this.successor?.opening)?.close();
  }

  private get isInDemand(): boolean {
    return performance.now() - this.asked < DEMAND_MS;
  }

  private get generation(): string | undefined {
    const { ref } = this.engine.graph;
    return ref.kind === 'store' ? ref.generation : undefined;
  }

  private schedule(): NodeJS.Timeout {
    const delay = this.isInDemand && performance.now() - this.changed < 2 * QUIET_MS ? CHANGING_MS : QUIET_MS;
    return setTimeout(async () => {
      if (!this.isBusy && performance.now() - this.refreshed > delay / 2) {
        this.moving = this.refresh().then(
          () => catchUpPaths(this.engine.graph),
          () => {},
        );
        await this.moving;
      }
      if (!this.stopping.signal.aborted) this.timer = this.schedule();
    }, delay);
  }

  private async refresh(): Promise<void> {
    const [started, before] = [performance.now(), this.engine.graph.ref];
    try {
      await this.moveOn();
    } catch (error) {
      this.report(messageOf(error));
      throw error;
    }
    this.report(null);
    this.refreshed = started;
    const { ref } = this.engine.graph;
    if (ref.kind === 'store' && ref !== before) this.changed = started;
  }

  /** Opening a generation and replaying its log can take seconds, so the process goes on with the old one meanwhile. */
  private async moveOn(): Promise<void> {
    const { engine, successor } = this;
    if (!successor?.isSettled) return engine.refresh({ onFold: () => (this.successor ??= this.openSuccessor()) });
    this.successor = undefined;
    const opened = await successor.opening;
    if (opened && successor.generation === this.generation) return engine.refresh({ successor: opened });
    await opened?.close();
    return engine.refresh();
  }

  /** A fault is left for the plain way of opening it to meet. */
  private openSuccessor(): Successor {
    const { graph, cacheBytes } = this.engine;
    const opening = import('../../lib/store/open-successor.js')
      .then(({ openSuccessor }) => openSuccessor(graph, cacheBytes, this.stopping.signal))
      .catch(() => undefined)
      .finally(() => (successor.isSettled = true));
    const successor: Successor = { generation: this.generation!, opening, isSettled: false };
    return successor;
  }

  private report(fault: string | null): void {
    if (fault !== this.fault) this.onFault(fault);
    this.fault = fault;
  }
}
