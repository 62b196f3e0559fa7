/*
 * Each option is declared once, in a group in this folder. Its flag and help, the library's check of it, its reading from
 * a URL, its TypeScript type and its part of the query's schema are all made from that declaration.
 */
import type { Taker } from './takers.js';

/** The TypeScript type of each kind. Where it is `unknown`, the declaration's `type` or an interface narrows it. */
interface KindTypes {
  text: string;
  path: string;
  texts: string | readonly string[];
  id: string | number;
  number: number;
  boolean: boolean;
  port: boolean | number;
  function: unknown;
  signal: AbortSignal;
  destination: unknown;
  params: unknown;
  settings: string | Readonly<Record<string, string>>;
  types: unknown;
  list: unknown;
  object: unknown;
  whole: number;
  /** The name of an attribute. */
  name: string;
  /** A list of names. A flag or a URL gives them with commas between. */
  names: readonly string[];
  expression: string;
  /** A length of time, such as `30d`. */
  length: string | number;
  /** A value of several forms, which the code that reads it checks. */
  any: unknown;
}

export type Kind = keyof KindTypes;

export type JsonSchema = Readonly<Record<string, unknown>>;

/** What a group says of all its options, and what one of them may say otherwise. */
interface Placement {
  takenBy: readonly Taker[];
  /** Where the flag stands in the help. */
  heading?: string;
  /** For what is only a flag, or only an option of the library. Default: it is both. */
  only?: 'flag' | 'library';
  /** The takers whose commands have no flag for it. */
  noFlagIn?: readonly Taker[];
  /** It is checked when the query is loaded, where the message can name a file and a line. */
  checkedInQuery?: boolean;
}

export interface Declaration extends Partial<Placement> {
  kind: Kind;
  /** A phrase in lower case, with any default in brackets. */
  help: string;
  /** What the help calls the flag's value, as in `--hops <k>`. A boolean has none. */
  value?: string;
  choices?: readonly string[];
  required?: boolean;
  /** The flag may be given several times, and makes a list. */
  repeatable?: boolean;
  /** The flag's letter, as in `-o`. */
  short?: string;
  /** The flag, if it is not the name in kebab case. */
  flag?: string;
  /** The help of `--no-NAME`, if there is such a flag. */
  negation?: string;
  /** A boolean that the flag turns on too. */
  implies?: string;
  /** The flag is accepted, but the help leaves it out. */
  hidden?: boolean;
  /** Names that people try in its place. The library refuses them, as it does a misspelling. */
  mistakenAs?: readonly string[];
  /** `{} as T` makes T the TypeScript type, in place of the kind's. */
  type?: unknown;
  /** Of a query key: it says what the subgraphs start from. A query has at most one such key. */
  start?: boolean;
  /** Of a whole number in a query. Default: 0. */
  least?: number;
  /** Of a query key: what its JSON schema has besides, or in place of, what the kind gives. */
  schema?: JsonSchema;
}

export interface Group extends Placement {
  options: Readonly<Record<string, Declaration>>;
}

/** A declaration with its name, and with what its group says. */
export interface Declared extends Omit<Declaration, keyof Placement>, Placement {
  name: string;
}

type ValueOf<D> = D extends { type: infer T }
  ? T
  : D extends { choices: readonly (infer C)[] }
    ? C
    : D extends { kind: infer K extends keyof KindTypes }
      ? KindTypes[K]
      : never;

type Optional<O> = {
  -readonly [K in keyof O as O[K] extends { only: 'flag' } | { required: true } ? never : K]?: ValueOf<O[K]>;
};
type Mandatory<O> = {
  -readonly [
    K in keyof O as O[K] extends { only: 'flag' } ? never : O[K] extends { required: true } ? K : never
  ]: ValueOf<O[K]>;
};

/** A group as the library takes it. Each property keeps the doc comment of its declaration. */
export type OptionsOf<G extends { options: object }> = Optional<G['options']> & Mandatory<G['options']>;

/** A group as a command is given it. */
export type FlagsOf<G extends Group> = { -readonly [K in keyof G['options']]?: ValueOf<G['options'][K]> };
