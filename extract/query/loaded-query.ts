import type { Graph } from '../../lib/graph/graph.js';
import type { SettingKey } from '../../lib/options/query-keys.js';
import type { FileOptions } from '../../lib/read/builder/file-options.js';
import type { Layer, Named, Start } from './check-query.js';
import type { Filter } from './evaluate.js';
import type { Place } from './expression/place.js';
import type { QueryInput, Requirements, Shape } from './query.js';

/** The program's defaults, the user's query and the options, merged and checked. */
export interface Query extends Pick<
  Layer,
  | 'given'
  | 'for'
  | 'follow'
  | 'keep'
  | 'before'
  | 'lookback'
  | 'gap'
  | 'carry'
  | 'missing'
  | 'negatives'
  | 'negativesFrom'
  | 'dropPairEdge'
> {
  /** Without `time` and `carried`, which depend on the graph: a selection's shape has them. */
  shape: Shape;
  start: Start;
  vertices?: Filter;
  edges?: Filter;
  /** `edges` as it was written, without the cutoff. */
  ownEdges?: Filter;
  /** Present if the query cuts by time or the program reads times. One cutoff for all subgraphs is part of `edges`. */
  time?: Named;
  /** The column of times that the query names, even if nothing cuts by it. */
  timeName?: Named;
  /** Present if the program reads them, or there is no program. */
  features?: Layer['features'];
  /** The attributes that the query or the program can touch, or undefined for all. */
  attributes?: string[];
  /** Further attributes to read if the graph has them. It is no mistake if it does not. */
  optionalAttributes: string[];
  /** Where the user, rather than the program, set each part. */
  stated: Partial<Record<Part, Place>>;
  program?: QueryUser;
  /** How to read a file of roots or pairs. */
  fileOptions: FileOptions;
  /** Plain JSON, equal for two queries only if they mean the same. It holds the hash of a file that the query names. */
  description: Record<string, unknown>;
}

/** A query before what follows from its keys has been added. */
export type Draft = Omit<Query, 'description' | 'attributes' | 'optionalAttributes'>;

/** A query whose filters and roots can be evaluated on the graph as they stand. */
export interface BoundQuery extends Query {
  /** Whether each subgraph has a cutoff of its own: its root's time, the same time as all others, or one that is named. */
  cutoffs?: 'own' | 'same' | 'named';
  /** Filters that read `known` values, and so depend on each subgraph's cutoff. They are not in `vertices` and `edges`. */
  changing?: { vertices?: Filter; edges?: Filter };
  /** Under `for`: passes the vertices of that type. */
  ofType?: Filter;
  /** The graph as the roots are named in it, with their final values. */
  rootView(graph: Graph): Graph;
}

/** What a query is checked against. */
export interface QueryUser {
  name: string;
  query?: QueryInput;
  requires?: Requirements;
  /** The values that the user gave to parameters, among which an attribute may be misspelt. */
  chosen?: readonly unknown[];
  /** Whether it runs on the whole graph, and not on subgraphs. */
  wholeGraph?: boolean;
  rounds?: unknown;
  isBuiltIn?: boolean;
}

export type Part = 'start' | SettingKey;
