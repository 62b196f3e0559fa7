import { loadQuery } from "../extract/query/load-query.js";
import { RunError } from "../lib/errors.js";
import type { Graph } from "../lib/graph/graph.js";
import { type GraphSource, openSource } from "../lib/graph/open-graph.js";
import { type Destination, writeOutput } from "../lib/output-file.js";
import { Task } from "../lib/task.js";
import type { Job, RunOptions, RunStats } from "./job.js";
import {
  type WriteOptions,
  formatOf,
  writeResults,
} from "./output/write-results.js";
import { loadProgram } from "./program/load-program.js";
import type { Row } from "./results/cell.js";
import type { Results } from "./results/results.js";
import { runSubgraphs } from "./run-subgraphs.js";

/** A job that starts when its rows are asked for: by iterating over it, or by `toArray` or `write`. */
export interface Run extends AsyncIterable<Row> {
  /** Present once the rows have been computed. */
  readonly stats: RunStats | undefined;
  toArray(): Promise<Row[]>;
  /** Writes the rows to a stream, or to a file, which appears whole or not at all. */
  write(destination: Destination, options?: WriteOptions): Promise<RunStats>;
}

/**
 * Runs a built-in program, or the one in a `.ts`, `.js` or `.mjs` file, on a store or on graph files.
 * Rows come in the order in which their roots first appear in the graph's input.
 */
export function run(
  program: string,
  source: GraphSource,
  options: RunOptions = {},
): Run {
  let stats: RunStats | undefined;
  return {
    get stats() {
      return stats;
    },

    async *[Symbol.asyncIterator]() {
      const task = new Task(options);
      try {
        const computed = await compute(program, source, options, task);
        stats = computed.stats;
        for (const row of computed.results.rows()) {
          task.signal?.throwIfAborted();
          yield row;
        }
      } finally {
        task.close();
      }
    },

    async toArray() {
      const rows: Row[] = [];
      for await (const row of this) rows.push(row);
      return rows;
    },

    write: async (destination, writeOptions = {}) => {
      const format = formatOf(destination, writeOptions);
      return Task.run(options, (task) =>
        writeOutput(destination, async (write) => {
          const computed = await compute(program, source, options, task);
          await task.phase("write", () =>
            writeResults(
              computed.results,
              write,
              { ...writeOptions, format },
              task,
            ),
          );
          return (stats = computed.stats);
        }),
      );
    },
  };
}

async function compute(
  name: string,
  source: GraphSource,
  options: RunOptions,
  task: Task,
): Promise<{ results: Results; stats: RunStats }> {
  const program = await task.phase("compile", () =>
    loadProgram(name, options.params, task),
  );
  const { definition } = program;
  const query = await loadQuery(options, {
    name: program.name,
    query: definition.query,
    requires: definition.requires,
  });
  let graph: Graph | undefined;
  const job: Job = {
    ...{ program, query, options, task },
    openGraph: async () =>
      (graph ??= await openSource(
        source,
        { ...options, attributes: query.attributes },
        task,
      )),
  };
  try {
    if (definition.kind === "vertex")
      throw new RunError("Whole-graph programs are not wired in yet.");
    const { results, stats } = await runSubgraphs(job);
    const { ref } = await job.openGraph();
    return {
      results,
      stats: {
        ...{
          program: program.name,
          rows: results.rowCount,
          subgraphs: 0,
          bins: 0,
          binsResumed: 0,
          oversized: 0,
        },
        ...{ failures: results.failures, blocksRead: 0, seconds: task.seconds },
        ...(ref.kind === "store" && { version: ref.version }),
        ...stats,
      },
    };
  } finally {
    await graph?.close();
  }
}
