import type { Graph } from '../../lib/graph/graph.js';
import type { Bitmap } from '../../lib/base/bitmap.js';
import type { Column, ColumnType } from '../../lib/columns/column.js';
import type { ColumnSource } from '../../lib/columns/paged-column.js';
import type { Direction } from '../../lib/graph/directions.js';
import type { OptionsOf } from '../../lib/options/declaration.js';
import type { QUERY, QUERY_KEYS } from '../../lib/options/query.js';
import type { Growth } from '../walk/steps.js';
import type { Followed, PathPlaces, PathShape } from './path-query.js';

export type { Direction };

/** A query as the user writes it, in a file, in a program's defaults or in a call. */
export interface QueryInput extends OptionsOf<typeof QUERY_KEYS> {}

/** Each key of a query is an option too, which overrides that key in `query`. */
export interface QueryOptions extends QueryInput, OptionsOf<typeof QUERY> {
  /** A query, or the path of a YAML or JSON file that holds one. */
  query?: string | QueryInput;
}

export type QueryKind = 'roots' | 'pairs' | 'groups';

/** What a program needs of its query and graph. A job that breaks one of these is refused before any work. */
export interface Requirements {
  hops?: number;
  /** For a program that gives the same answer with more hops. */
  leastHops?: number;
  direction?: Direction;
  directed?: boolean;
  /** Load each vertex's degree in the whole graph, for `graphDegree`. */
  graphDegrees?: boolean;
  /** Let a pair's `surroundings()` hold all its shortest paths, if they have at most this many edges. */
  shortestPaths?: number;
  /** Values that the vertex attribute `type` must have somewhere in the graph. */
  vertexTypes?: readonly string[];
  /** The kinds of query that the program can answer. Default: any. With roots and not pairs, it runs on a pair's ends. */
  kind?: QueryKind | readonly QueryKind[];
  /** Load the edge rows, for `edgeRows`, even if the query keeps no edge attribute. */
  edgeRows?: boolean;
  /** Load the time of each edge row, whatever the query keeps. */
  time?: boolean;
  /** Edge attributes to load if the graph has them, whatever the query keeps. Each must hold numbers. */
  edgeNumbers?: readonly string[];
  /** Attributes to read from graph files if they are there. Bins do not hold them. */
  ifPresent?: readonly string[];
  /** Expressions, as for features, that `measure` gives at each root. */
  measures?: readonly string[];
  /** The program reads the query's `features`. */
  features?: boolean;
  /** False if the program reads only its roots' ids, measures and features. No neighbor is then loaded for it. */
  members?: boolean;
  /** Parameters that are lengths of time, by name. Each must have a unit if the times are dates, and none if not. */
  durations?: Readonly<Record<string, string | number>>;
}

/** The times of edge rows. A date is its milliseconds. */
export interface TimeShape {
  /** An edge column, spelled as the graph spells it. */
  column: string;
  type: 'number' | 'date';
  /** Whether each subgraph has a cutoff of its own, in `Selection.before`. */
  cuts: boolean;
  /** With `cuts`: a row passes if `before - lookback <= time < before`. Without this, if `time < before`. */
  lookback?: number;
  /** Without `cuts`: the one cutoff of every subgraph, if there is one. `Selection.rows` has applied it already. */
  before?: number;
  /** With `cuts`: the first carried column is not the cutoffs, since `gap` has moved them or the output has none. */
  uncarried?: true;
  /** With `cuts`: the filters that read `known` values. `Selection` has not applied them, since the cutoff decides. */
  changing?: { vertices?: string; edges?: string };
}

/** How a subgraph grows from its seeds. Plain JSON. */
export interface Shape extends Growth {
  kind: QueryKind;
  combine: 'union' | 'intersection';
  seed: number;
  /** Under `for`: what the roots' ids start with. The output leaves it out. */
  idPrefix?: string;
  /** Whether bins hold their vertices' degrees in the whole graph. */
  graphDegrees?: boolean;
  /** Whether bins hold edge rows even with no edge attribute. */
  edgeRows?: boolean;
  /** Present if the query cuts by time, or the program reads times. */
  time?: TimeShape;
  /** Pairs only: the rows between the two seeds are no part of the subgraph, of its hops or of their degrees. */
  dropPairEdge?: boolean;
  /** Pairs only: the program is run on each end, as a root by itself. */
  eachEnd?: boolean;
  /** The output's columns between the key and the program's own, in the order of `Selection.carried`. */
  carried?: { name: string; type: ColumnType }[];
  /** Present if the program reads features or measures. */
  paths?: PathShape;
  /** Of a program that has rounds, from 0. */
  round?: number;
}

/** A column of the output that comes from the query. It stays where it is until some subgraphs' values are asked for. */
export interface Carried {
  readonly name: string;
  readonly type: ColumnType;
  /** About the size of all subgraphs' values together. */
  readonly bytes: number;
  /** The values of `subgraphs`, which must rise. */
  gather(subgraphs: Uint32Array): Promise<Column>;
}

/** The rows of the round before. What is serialized is V8's form of it, in base64. */
export interface PreviousRound<C> {
  columns: C[];
  /** The names of the columns whose values are serialized. */
  serialized: string[];
  /** The id and the serialized row of each root that the graph lacks, and that so has no position. */
  absent?: [id: string, row: string][];
}

/** What passes each of a query's filters, if it has that filter. */
export interface Filters {
  vertices?: Bitmap;
  rows?: Bitmap;
}

/** A query evaluated on one graph: which subgraphs there are, in the order of their rows, and what may be in them. */
export interface Selection extends Filters {
  shape: Shape;
  count: number;
  /**
   * Vertices: one root for each subgraph; or two for each pair; or each group's members. Roots are distinct and in
   * rising position, unless each was listed with a cutoff: those come as listed, and can repeat.
   */
  seeds: Uint32Array;
  /** With `missing: isolated`, ids that the graph lacks. The seed `graph.size + i` stands for `absent[i]`. */
  absent?: string[];
  /** Each subgraph's cutoff, after `gap`, if `shape.time.cuts`. None is NaN. */
  before?: Float64Array;
  carried?: Carried[];
  /** What paths can read of each subgraph's event, or of its given row. */
  own?: Carried[];
  /** For given rows of a table that must be in the graph to be answered: a version that has one of them. */
  stored?: (subgraph: number) => Promise<{ graph: Graph; root: number }>;
  places?: PathPlaces;
  /** Present if paths choose the members. */
  followed?: Followed;
  /** In a later round: the columns of the round before, by position. */
  previous?: PreviousRound<ColumnSource>;
  /** Group `i` has the id `names[i]`, and the seeds from `offsets[i]` to `offsets[i + 1]`. */
  groups?: { names: string[]; offsets: Uint32Array };
  /** The columns to load. All exist in the graph. */
  keep: { vertex: string[]; edge: string[] };
}
