/** A value while an expression runs. A date is its milliseconds, and a missing value is `undefined`. */
export type Atom = number | bigint | boolean | string;
export type Operand = Atom | Atom[] | undefined;

export type Comparison = '=' | '!=' | '<' | '<=' | '>' | '>=';
export type Arithmetic = '+' | '-' | '*' | '/' | '%';

/** `at` is the offset in the text at which a message about the node points. */
export interface Literal {
  kind: 'literal';
  at: number;
  value: Atom;
  /** A number as it was written, since `007` and `7` are different ids. */
  spelling?: string;
}

export interface Name {
  kind: 'name';
  at: number;
  name: string;
  /** `id` or `degree` of a vertex, without backquotes. */
  builtIn: boolean;
  /** In a feature, what the name stands for. `name` is then only its spelling, for messages. */
  term?: Term;
}

/** A word, and the offset at which it was written. */
export interface Word {
  text: string;
  at: number;
}

/** One step of a path, or the attribute at its end. Only a graph's types tell which. */
export interface WrittenStep extends Word {
  /** In backquotes, and so an attribute. */
  isQuoted?: boolean;
  /** The words in brackets after it, as in `ring(card, device)`. */
  picks?: Word[];
  /** In place of a name: `(card|device)`. */
  either?: WrittenStep[][];
  narrowings: Narrowing[];
}

export type Narrowing =
  | { kind: 'filter'; at: number; text: string; tree: Node }
  | { kind: 'within'; at: number; text: string }
  | { kind: 'last' | 'sample'; at: number; count: number };

export type Term =
  | { kind: 'path'; path: WrittenStep[] }
  | { kind: 'length'; text: string }
  | { kind: 'call'; name: string; path: WrittenStep[]; argument?: { text: string; tree: Node } };

/** Looks at two texts before they are compared, and throws if comparing them as text would mislead. */
export type Guard = (a: string, b: string) => void;

export type Node =
  | Literal
  | Name
  | { kind: 'and' | 'or'; at: number; terms: Node[] }
  | { kind: 'not' | 'isNull' | 'asNumber'; at: number; operand: Node }
  | { kind: 'compare'; at: number; operator: Comparison; left: Node; right: Node; guard?: Guard }
  | { kind: 'arithmetic'; at: number; operator: Arithmetic; left: Node; right: Node }
  | { kind: 'contains'; at: number; left: Node; right: Node; guard?: Guard }
  | { kind: 'convert'; at: number; operand: Node; read(text: string): Operand }
  | { kind: 'in'; at: number; operand: Node; items: Literal[] };

/** What a predicate is about. */
export type Subject = 'vertex' | 'edge';

/** Tells a built-in from an attribute of the same name. */
export function keyOf({ name, builtIn }: Name): string {
  return `${builtIn ? '' : '`'}${name}`;
}

export function isDegree({ name, builtIn }: Name): boolean {
  return builtIn && name === 'degree';
}
