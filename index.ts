// The public API. Whatever is listed here is kept working in every later release.

// Writing programs
export type { Adjacency, Subgraph } from './execute/bin/subgraph.js';
export { type TestEdges, type TestOptions, testProgram } from './execute/local/test-program.js';
export {
  type Context,
  type FinishContext,
  type Program,
  type ProgramSpec,
  type Rows,
  defineProgram,
} from './execute/program/define-program.js';
export type { Cell, Row } from './execute/results/cell.js';
export {
  type Control,
  type Reducer,
  type Superstep,
  type Vertex,
  type VertexData,
  type VertexProgram,
  type VertexProgramSpec,
  defineVertexProgram,
} from './execute/vertex/define-vertex-program.js';
export { type VertexTest, compilePredicate } from './extract/query/compile-predicate.js';
export type { Value } from './lib/columns/column.js';

// Running them
export type { RunOptions, RunStats } from './execute/job.js';
export type { WriteOptions } from './execute/output/write-results.js';
export { type PlanOptions, plan } from './execute/plan.js';
export { type ProgramInfo, programs } from './execute/program/load-program.js';
export type { Run } from './execute/lazy-run.js';
export { run } from './execute/run.js';
export type { WorkerOptions } from './execute/cluster/cluster-options.js';
export { executeBin, gatherBins, prepare, serveCluster } from './execute/cluster/entry-points.js';
export type { BinReport, Prepared } from './execute/run-directory/batch-steps.js';
export type { PlanReport } from './extract/plan-file.js';
export type { QueryInput, QueryOptions, Requirements } from './extract/query/query.js';

// Drawing a neighborhood
export { type ShowOptions, type ShowStats, show } from './execute/pages/show.js';

// Graphs and stores
export type { FileOptions } from './lib/formats/read-tables.js';
export { type GenerateOptions, generate } from './lib/generate/generate.js';
export { type CompactOptions, compact } from './lib/store/compact.js';
export { type ExportOptions, type ExportReport, exportGraph } from './lib/store/export/export-graph.js';
export { type ImportOptions, importGraph } from './lib/store/import-graph.js';
export { type StoreInfo, info } from './lib/store/info.js';
export { type VerifyReport, verify } from './lib/store/verify.js';

// Kafka
export type { IngestOptions } from './execute/follow/ingest-options.js';
export { ingest } from './execute/follow/ingest.js';
export type { IngestStatus } from './lib/ingest/topic-options.js';
export { type RejectedMessage, rejectedMessages } from './lib/log/rejected-messages.js';

// Searches and partitions
export { type PartitionOptions, type PartitionStats, partition } from './execute/partition/partition.js';
export { type OracleOptions, type OracleStats, buildOracle } from './execute/search/build-oracle.js';
export {
  type Distance,
  type DistanceOptions,
  type GraphHandle,
  type NearOptions,
  type OpenGraphOptions,
  type PathOptions,
  openGraph,
} from './execute/search/open-graph.js';

// Every job
export { DamageError, InputError, ProgramError, RunError } from './lib/errors.js';
export type { Progress, TaskOptions } from './lib/task.js';
