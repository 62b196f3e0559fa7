import { grown, range } from '../base/arrays.js';
import { flagOf } from '../base/option-names.js';
import type { ColumnType, Value } from '../columns/column.js';
import { IdTable } from '../columns/id-table.js';
import { presenceOf } from '../graph/existing-positions.js';
import type { Graph, Ontology } from '../graph/graph.js';
import { TYPE_ATTRIBUTE, ontologyFault } from '../graph/ontology.js';
import type { Schema } from '../graph/schema.js';
import { ADD_EDGE, type Change, REMOVE_VERTEX, SET_VERTEX } from '../store/log/window.js';
import { timeIn } from '../store/tables/read-table-row.js';
import { AttributeTypes, type TypeRules } from './attribute-types.js';
import { type ExpiryRule, type GapRule, RowTimes, adviceFor } from './row-times.js';
import { Undo } from './undo.js';

/** The attributes that live results depend on. */
export interface Uses {
  /** Undefined for all. */
  attributes?: readonly string[];
  /** The edge attributes that must be numbers, and the one that must be a time. */
  numbers: readonly string[];
  time?: string;
}

export interface AdmissionRules {
  expiry?: ExpiryRule;
  gap?: GapRule;
  uses?: Uses;
  strict?: boolean;
}

/** Decides whether a store can take each well-formed change, given those that it took before. */
export class Admission {
  readonly directed: boolean;
  readonly schema?: Schema;
  readonly types: Record<'vertex' | 'edge', AttributeTypes>;
  readonly times?: RowTimes;
  readonly undo = new Undo();
  private readonly isStrict: boolean;
  private typing?: Typing;

  private constructor(graph: Graph, declared: TypeRules['declared'], rules: AdmissionRules) {
    const { expiry, gap, uses, strict } = rules;
    this.directed = graph.directed;
    this.schema = graph.schema;
    const shared = { declared, reasonToKeep: (name: string) => reasonToKeep(name, graph, rules) };
    const firstTypes = new Map<string, ColumnType[]>(
      uses?.numbers.map((name) => [name.toLowerCase(), ['number', 'bigint']]),
    );
    if (uses?.time !== undefined) firstTypes.set(uses.time.toLowerCase(), ['date', 'number']);
    if (expiry) firstTypes.set(expiry.attribute.toLowerCase(), [expiry.type]);
    const ofVertices = { ...shared, isClosed: strict && graph.size > 0 };
    const ofEdges = { ...shared, firstTypes, isClosed: strict && graph.rowLimit + graph.edgeColumns.length > 0 };
    this.types = {
      vertex: new AttributeTypes('vertex', graph.vertexColumns, ofVertices, this.undo),
      edge: new AttributeTypes('edge', graph.edgeColumns, ofEdges, this.undo),
    };
    this.isStrict = Boolean(strict);
    const time = (expiry ?? gap)?.attribute;
    if (time !== undefined) this.times = new RowTimes(time, expiry, gap);
  }

  static async load(graph: Graph, declared: TypeRules['declared'], rules: AdmissionRules): Promise<Admission> {
    const admission = new Admission(graph, declared, rules);
    admission.typing = graph.ontology && (await Typing.load(graph, graph.ontology, admission.undo));
    return admission;
  }

  /** Whether an edge with other values of the same types as this one's would be taken as it is. */
  takesAlike({ attributes = [] }: Change): boolean {
    return !this.typing && !this.times && this.types.edge.takesAlike(attributes);
  }

  /** The reason for rejecting a change, or undefined if it is taken. Its values are read as their attributes' types. */
  admit(change: Change): string | undefined {
    const { kind } = change;
    if (kind !== ADD_EDGE && kind !== SET_VERTEX) return this.typing?.admit(change);
    return this.admitRow(change, { isTimed: kind === ADD_EDGE });
  }

  /** The same for a row of a table, vertex or edge. One that `replaces` another is not late, however old it is. */
  admitRow(change: Change, { isTimed, replaces }: { isTimed: boolean; replaces?: boolean }): string | undefined {
    const { kind, attributes = [] } = change;
    const types = kind === ADD_EDGE ? this.types.edge : this.types.vertex;
    const times = isTimed ? this.times : undefined;
    const changed = types.check(attributes);
    if (typeof changed === 'string') return changed;
    const time = times && attributes.find(([name]) => name === times.attribute)?.[1];
    const fault = times?.fault(time) ?? this.typing?.admit(change);
    if (fault) return fault;
    if (changed) types.adopt(changed);
    // In an empty store, the first vertex and the first edge say which attributes there are.
    if (this.isStrict && !this.schema) types.rules.isClosed = true;
    if (!replaces || timeIn(time) > (times?.newest ?? Infinity)) times?.add(time);
    return undefined;
  }
}

function reasonToKeep(name: string, graph: Graph, { expiry, uses, strict }: AdmissionRules): string | undefined {
  const isAmong = (names: readonly string[]): boolean => names.some((own) => own.toLowerCase() === name);
  if (strict) return `as ${flagOf('strict')} demands`;
  if (graph.schema) return "as the store's graph file gave it";
  if (expiry && isAmong([expiry.attribute])) return adviceFor(expiry.type);
  return uses && (!uses.attributes || isAmong(uses.attributes)) ? `since ${flagOf('run')} uses it` : undefined;
}

/** Holds edges to an ontology, for which it keeps the type of every vertex that has one. */
class Typing {
  private readonly ids = new IdTable();
  /** By slot in `ids`: an index into `types`. */
  private codes = new Uint32Array(1024);
  private readonly types: (string[] | undefined)[] = [undefined];
  private readonly codeOf = new Map<string, number>();

  private constructor(
    private readonly ontology: Ontology,
    private readonly directed: boolean,
    private readonly undo: Undo,
  ) {}

  static async load(graph: Graph, ontology: Ontology, undo: Undo): Promise<Typing> {
    const typing = new Typing(ontology, graph.directed, undo);
    const types = graph.vertexColumns.find(({ name }) => name === TYPE_ATTRIBUTE);
    if (!types) return typing;
    const exists = await presenceOf(graph);
    for await (const { first, column } of types.pages()) {
      const ids = await graph.ids.gather(range(first, first + column.length));
      for (let i = 0; i < column.length; i++) {
        if (exists(first + i)) typing.set(ids.string(i), typing.code(column.get(i)));
      }
    }
    return typing;
  }

  admit({ kind, source, target = source, attributes }: Change): string | undefined {
    const given = attributes?.find(([name]) => name === TYPE_ATTRIBUTE);
    const present = this.get(source);
    if (kind === ADD_EDGE) {
      const triple = [this.types[present], given?.[1], this.types[this.get(target)]];
      return ontologyFault(this.ontology, triple, { directed: this.directed });
    }
    if (kind === REMOVE_VERTEX) this.set(source, 0);
    if (kind !== SET_VERTEX || !given) return undefined;
    const code = this.code(given[1]);
    if (present !== 0 && present !== code) return 'under an ontology a vertex keeps its type until it is removed';
    this.set(source, code);
    return undefined;
  }

  private get(id: string): number {
    const slot = this.ids.find(id);
    return slot < 0 ? 0 : this.codes[slot];
  }

  private set(id: string, code: number): void {
    const slot = code === 0 ? this.ids.find(id) : this.ids.add(id);
    if (slot < 0) return;
    const before = (this.codes = grown(this.codes, slot + 1))[slot];
    this.undo.steps?.push(() => (this.codes[slot] = before));
    this.codes[slot] = code;
  }

  private code(type: Value | undefined): number {
    const names = [type ?? []].flat().map(String);
    if (names.length === 0) return 0;
    const key = JSON.stringify(names);
    let code = this.codeOf.get(key);
    if (!code) this.codeOf.set(key, (code = this.types.push(names) - 1));
    return code;
  }
}
