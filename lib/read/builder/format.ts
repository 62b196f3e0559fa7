import type { Task } from '../../base/task.js';
import type { FileOptions } from './file-options.js';
import type { GraphBuilder } from './graph-builder.js';
import type { TextFile } from '../files/text-file.js';

export type FileContents = 'edges' | 'vertices';

/** A file on its way to a format's reader. */
export interface Input {
  file: TextFile;
  format: string;
  /** What the user said that the file holds. A table's header may still show that it holds vertices. */
  holds: FileContents;
  options: FileOptions;
  task: Task;
  /** The start of the part before, in a folder of parts. */
  previous?: Preview;
  /** The names in a file that holds nothing but this one's header. */
  header?: string[];
}

/** What the start of a table shows. */
export interface Preview {
  /** The header's cells, or made-up names. */
  names: string[];
  named: boolean;
  rows: string[][];
  /** Where the header is, in a text file that has one. */
  header?: { line: number };
  /** Gives more of the first rows. */
  sample?: () => string[][];
  /** For each column whose stored type is a time of day: how many of its units make a millisecond. */
  clockUnits?: (number | undefined)[];
  /** For each column of a stored type: whether it holds days, or times that name no zone. */
  zoneless?: boolean[];
  /** Whether the file is in a form that is kept for ratings of one kind of thing by another. */
  rates?: boolean;
}

/** Two columns, such as those of an edge's source and target. */
export type Pair = [number, number];

/** What a file is for, once all the files have been looked at. */
export interface Role {
  holds: FileContents;
  /** The type of its vertices or edges, where its name gives one. */
  type?: string;
  /** For a table of edges. All the parts of one table have the same. */
  ends?: Pair;
  /** For a table of vertices, where its id column is known from the edges' names. */
  idColumn?: number;
}

/** A file that has been looked at, and can be read any number of times. */
export interface Part {
  /** Tables only. */
  preview?: Preview;
  /** What is read in the place of the file that was opened, if that had to be rewritten. */
  file?: TextFile;
  read(graph: GraphBuilder, role: Role): Promise<void>;
}

/** A format is a module that exports one of these two: `open` if it is a table, whose columns must be seen first. */
export type Format = { open(input: Input): Promise<Part> } | { read(input: Input, graph: GraphBuilder): Promise<void> };
