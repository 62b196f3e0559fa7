/*
 * Turns rows of a described store's tables into plain changes, so that the store stays the graph that its graph file would
 * give from the present rows. A row replaces any that has its id. A vertex that has no row lasts while something names it.
 */
import { quoted } from '../../base/quoted.js';
import type { Task } from '../../base/task.js';
import type { Value } from '../../columns/column.js';
import type { Graph } from '../../graph/graph.js';
import { TYPE_ATTRIBUTE, typedId } from '../../graph/ontology.js';
import { ALWAYS, type Schema, TIME_ATTRIBUTE, type TimeSource, UNTIL_ATTRIBUTE } from '../../graph/schema.js';
import { ALWAYS_TEXT } from '../log/widen.js';
import { ADD_EDGE, type Change, REMOVE_ROW, REMOVE_VERTEX, SET_VERTEX } from '../log/window.js';
import { type GivenRow, type TableRow, keyOf, readTableRow, timeIn } from './read-table-row.js';
import { TableForm } from './table-form.js';
import { FIELD, STATE, type UndoLog, VertexIndex, timeLinkOf } from './vertex-index.js';

type Attributes = NonNullable<Change['attributes']>;

/** Gives the reason for rejecting a row's own change, if there is one. It is asked before anything else changes. */
export type Admit = (change: Change, replaces?: boolean) => string | undefined;

export class RowChanges {
  private changes: Change[] = [];
  /** How many vertices have gone since it was loaded. Their slots stay. */
  private gone = 0;
  private readonly schema: Schema;
  private readonly forms: TableForm[];
  readonly index: VertexIndex;

  /** Until its index is whole, it takes only the rows that `isAddition` allows, after their `unknownIds` are looked up. */
  constructor(
    graph: Graph,
    private readonly undo: UndoLog = {},
  ) {
    const schema = (this.schema = graph.schema!);
    this.forms = Object.keys({ ...schema.vertices, ...schema.edges }).map((type) => new TableForm(type, schema, graph));
    this.index = new VertexIndex(this.forms, undo);
  }

  static async load(graph: Graph, task: Task, undo?: UndoLog): Promise<RowChanges> {
    const rows = new RowChanges(graph, undo);
    await rows.index.load(graph, task);
    return rows;
  }

  /** A row's own id and those that it links to, as far as the index lacks them. */
  unknownIds(form: TableForm, given: GivenRow): string[] {
    const ids = [{ to: form.type, attributes: form.id }, ...form.links].map(({ to, attributes }) =>
      keyOf(form, to, attributes, given),
    );
    return ids.filter((id): id is string => id !== undefined && this.index.ids.find(id) < 0);
  }

  /** Whether a row's changes depend on nothing but which of its ids exist. */
  isAddition(form: TableForm, given: GivenRow): boolean {
    if (form.hasLinkedTimes || (form.holds === 'vertices' && form.id.length === 0)) return false;
    const id = keyOf(form, form.type, form.id, given);
    return id === undefined || this.index.get(this.index.ids.find(id), FIELD.state) === STATE.absent;
  }

  /** Whether loading it again would free most of its memory. */
  get isMostlyGone(): boolean {
    return this.gone > 10_000 + this.index.ids.size / 2;
  }

  formOf(type: string): TableForm {
    return this.forms.find((form) => form.type === type)!;
  }

  /** The changes that add a row, or the reason for rejecting it. */
  put(form: TableForm, given: GivenRow, admit: Admit): Change[] | string {
    const row = this.read(form, given);
    if (typeof row === 'string') return row;
    const fault = form.holds === 'edges' ? this.putEdge(form, row, admit) : this.putVertex(form, row, given, admit);
    if (fault) return fault;
    for (const name of row.values.keys()) {
      if (form.columns.has(name)) continue;
      form.columns.set(name, form.columnOf(name));
      this.undo.steps?.push(() => form.columns.delete(name));
    }
    return this.take();
  }

  /** The changes that remove a vertex's row, or an edge that has the given ends and values. */
  remove(form: TableForm, given: GivenRow): Change[] | string {
    if (form.holds === 'edges') {
      const row = readTableRow(form, given);
      if (typeof row === 'string') return row;
      const [source, target] = row.targets;
      if (source === undefined || target === undefined) return lacksEnd(form, row);
      return [{ kind: REMOVE_ROW, source, target, attributes: [[TYPE_ATTRIBUTE, form.type], ...present(form, row)] }];
    }
    if (form.id.length === 0) return `the table "${form.type}" has no id, so a row of it cannot be named`;
    const id = keyOf(form, form.type, form.id, given);
    if (id === undefined) return lacksId(form);
    const slot = this.index.ids.find(id);
    if (slot >= 0 && this.hasRow(slot)) this.removeRow(slot, form);
    return this.take();
  }

  /** The changes that go with the expiry of an edge row. A row whose links have expired goes with them. */
  expired({ source, target }: Change, type: string): Change[] {
    const { index } = this;
    const [from, to] = [source, target!].map((id) => index.ids.find(id));
    const form = this.forms[index.get(from, FIELD.form)];
    if (Object.hasOwn(this.schema.edges, type)) {
      this.release(from);
    } else {
      this.forgetLink(
        from,
        form,
        form.links.findIndex(({ name }) => name === type),
      );
      index.set(from, FIELD.state, STATE.expired);
      this.collect(from);
    }
    this.release(to);
    return this.take();
  }

  /** A row with its time, which may come from the row that it links to. */
  read(form: TableForm, given: GivenRow): TableRow | string {
    const row = readTableRow(form, given);
    if (typeof row === 'string') return row;
    for (const key of ['time', 'until'] as const) {
      const source = form[key];
      if (!source || !('link' in source)) continue;
      const target = row.targets[form.links.findIndex(({ name }) => name === source.link)];
      const slot = target === undefined ? -1 : this.index.ids.find(target);
      row[key] = this.timeFrom(slot, source);
      // Only a vertex can be given its time later.
      if (form.holds === 'edges' && target !== undefined && !(slot >= 0 && this.hasRow(slot)))
        return `its ${key} comes from the row of ${quoted(target)}, which the store does not have yet`;
    }
    return row;
  }

  private take(): Change[] {
    const { changes } = this;
    this.changes = [];
    return changes;
  }

  private putEdge(form: TableForm, row: TableRow, admit: Admit): string | undefined {
    const [source, target] = row.targets;
    if (source === undefined || target === undefined) return lacksEnd(form, row);
    const attributes = this.withTimes(form.type, row, present(form, row));
    const change = { kind: ADD_EDGE, source, target, attributes };
    const fault = admit(change);
    if (fault) return fault;
    for (const [side, id] of [source, target].entries()) this.use(id, form.links[side].to);
    this.changes.push(change);
    return undefined;
  }

  private putVertex(form: TableForm, row: TableRow, given: GivenRow, admit: Admit): string | undefined {
    const { index } = this;
    const place = this.forms.indexOf(form);
    const number = index.lastNumbers[place] + 1;
    const id = form.id.length > 0 ? row.id : typedId(form.type, String(number));
    if (id === undefined) return lacksId(form);
    const known = index.ids.find(id);
    const isKnown = known >= 0 && index.get(known, FIELD.state) !== STATE.absent;
    const replaces = isKnown && this.hasRow(known);
    const timing = form.time && ('link' in form.time ? form.links[timeLinkOf(form)] : form.time).attributes[0];
    if (replaces && timing !== undefined && !given.values.has(timing) && !Number.isNaN(index.timeOf(known)))
      return `it would replace the whole row ${quoted(id)}, but has no ${quoted(timing)} (send every field)`;
    const own = replaces ? this.everyAttribute(form, row.values, given.unchanged) : present(form, row);
    const change = { kind: SET_VERTEX, source: id, attributes: this.withTimes(form.type, row, own) };
    const fault = admit(change, replaces);
    if (fault) return fault;

    if (form.id.length === 0) {
      index.lastNumbers[place] = number;
      this.undo.steps?.push(() => index.lastNumbers[place]--);
    }
    const slot = index.slotOf(id);
    index.set(slot, FIELD.state, STATE.row);
    index.set(slot, FIELD.form, place);
    this.changes.push(change);
    const targets = row.targets.map((target, k) => (target === undefined ? -1 : this.use(target, form.links[k].to)));
    this.relink(slot, form, targets, row.time);
    for (const column of index.timeColumns) {
      if (column !== TIME_ATTRIBUTE) index.setTime(slot, timeIn(own.find(([name]) => name === column)?.[1]), column);
    }
    this.retimeChildren(slot);
    return undefined;
  }

  private removeRow(slot: number, form: TableForm): void {
    const { index } = this;
    // Its own link may be all that names it.
    index.set(slot, FIELD.state, STATE.row);
    this.relink(
      slot,
      form,
      form.links.map(() => -1),
      ALWAYS,
    );
    index.set(slot, FIELD.state, STATE.bare);
    if (this.collect(slot)) return;
    const attributes = this.withTimes(form.type, { time: ALWAYS }, this.everyAttribute(form, new Map()));
    this.changes.push({ kind: SET_VERTEX, source: index.ids.id(slot), attributes });
    this.retimeChildren(slot);
  }

  /** Gives a row these links and this time. The uses of `targets` have been counted. */
  private relink(slot: number, form: TableForm, targets: number[], time: number): void {
    const { index, changes } = this;
    const source = index.ids.id(slot);
    const isRetimed = !Object.is(index.timeOf(slot), time);
    index.setTime(slot, time);
    form.links.forEach(({ name }, k) => {
      const [before, after] = [index.get(slot, FIELD.links + k) - 1, targets[k]];
      if (before >= 0 && (before !== after || isRetimed)) {
        changes.push({ kind: REMOVE_ROW, source, target: index.ids.id(before), attributes: [[TYPE_ATTRIBUTE, name]] });
        this.forgetLink(slot, form, k);
      }
      if (after >= 0 && (before !== after || isRetimed)) {
        changes.push({
          kind: ADD_EDGE,
          source,
          target: index.ids.id(after),
          attributes: this.withTimes(name, { time }, []),
        });
        index.set(slot, FIELD.links + k, after + 1);
        if (k === timeLinkOf(form)) index.addChild(after, slot);
      }
      if (before >= 0) this.release(before);
    });
  }

  private forgetLink(slot: number, form: TableForm, k: number): void {
    if (k === timeLinkOf(form)) this.index.removeChild(this.index.get(slot, FIELD.links + k) - 1, slot);
    this.index.set(slot, FIELD.links + k, 0);
  }

  private retimeChildren(parent: number): void {
    const { index } = this;
    for (const slot of index.children(parent).reverse()) {
      const form = this.forms[index.get(slot, FIELD.form)];
      const time = this.timeFrom(parent, form.time!);
      if (Object.is(time, index.timeOf(slot))) continue;
      this.changes.push({
        kind: SET_VERTEX,
        source: index.ids.id(slot),
        attributes: [[TIME_ATTRIBUTE, this.spell(time)]],
      });
      const targets = form.links.map((_, k) => index.get(slot, FIELD.links + k) - 1);
      for (const target of targets) if (target >= 0) index.set(target, FIELD.uses, index.get(target, FIELD.uses) + 1);
      this.relink(slot, form, targets, time);
      this.retimeChildren(slot);
    }
  }

  private timeFrom(slot: number, source: TimeSource): number {
    if (slot < 0 || !this.hasRow(slot)) return NaN;
    const attribute = 'link' in source ? source.attribute : undefined;
    return this.index.timeOf(slot, attribute && this.forms[this.index.get(slot, FIELD.form)].columnOf(attribute));
  }

  private hasRow(slot: number): boolean {
    return this.index.get(slot, FIELD.state) >= STATE.row;
  }

  /** Counts one more edge row that names a vertex, which is made if it is new. */
  private use(id: string, type: string): number {
    const { index } = this;
    const slot = index.slotOf(id);
    if (index.get(slot, FIELD.state) === STATE.absent) {
      index.set(slot, FIELD.state, STATE.bare);
      index.set(slot, FIELD.form, this.forms.indexOf(this.formOf(type)));
      index.setTime(slot, ALWAYS);
      this.changes.push({ kind: SET_VERTEX, source: id, attributes: this.withTimes(type, { time: ALWAYS }, []) });
    }
    index.set(slot, FIELD.uses, index.get(slot, FIELD.uses) + 1);
    return slot;
  }

  private release(slot: number): void {
    this.index.set(slot, FIELD.uses, this.index.get(slot, FIELD.uses) - 1);
    this.collect(slot);
  }

  /** Removes a vertex that nothing keeps, and says whether it did. */
  private collect(slot: number): boolean {
    const { index } = this;
    const state = index.get(slot, FIELD.state);
    if (state === STATE.row || state === STATE.absent || index.get(slot, FIELD.uses) > 0) return false;
    if (this.forms[index.get(slot, FIELD.form)].links.some((_, k) => index.get(slot, FIELD.links + k) > 0))
      return false;
    index.set(slot, FIELD.state, STATE.absent);
    this.changes.push({ kind: REMOVE_VERTEX, source: index.ids.id(slot) });
    this.gone++;
    return true;
  }

  private everyAttribute(form: TableForm, values: TableRow['values'], unchanged: string[] = []): Attributes {
    const names = [...new Set([...form.columns.keys(), ...values.keys()])].filter((name) => !unchanged.includes(name));
    return names.map((name) => [form.columnOf(name), values.get(name)]);
  }

  private withTimes(
    type: string,
    { time, until = NaN }: { time: number; until?: number },
    own: Attributes,
  ): Attributes {
    const attributes: Attributes = [[TYPE_ATTRIBUTE, type]];
    if (this.schema.timeType) attributes.push([TIME_ATTRIBUTE, this.spell(time)]);
    if (!Number.isNaN(until)) attributes.push([UNTIL_ATTRIBUTE, this.spell(until)]);
    return own.length === 0
      ? attributes
      : attributes.concat(own.filter(([name]) => !attributes.some(([taken]) => taken === name)));
  }

  private spell(time: number): Value | undefined {
    if (Number.isNaN(time)) return undefined;
    return this.schema.timeType === 'number' ? time : time === ALWAYS ? ALWAYS_TEXT : new Date(time).toISOString();
  }
}

function present(form: TableForm, { values }: TableRow): Attributes {
  const attributes: Attributes = [];
  for (const [name, value] of values) if (value !== undefined) attributes.push([form.columnOf(name), value]);
  return attributes;
}

function lacksId({ id, type }: TableForm): string {
  return `it lacks ${id.map(quoted).join(' or ')}, the id of "${type}"`;
}

function lacksEnd({ links, type }: TableForm, { targets }: TableRow): string {
  const { name, attributes } = links[targets.indexOf(undefined)];
  return `it lacks ${attributes.map(quoted).join(' or ')}, the ${name} of "${type}"`;
}
