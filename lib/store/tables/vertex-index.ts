/* What changing a described store must know of each vertex, without waiting for the disk. */
import { grown } from '../../base/arrays.js';
import type { Task } from '../../base/task.js';
import type { Column } from '../../columns/column.js';
import { IdTable } from '../../columns/id-table.js';
import type { ColumnSource } from '../../columns/paged-column.js';
import { existingPositions, hasBit } from '../../graph/existing-positions.js';
import type { Graph } from '../../graph/graph.js';
import { TYPE_ATTRIBUTE } from '../../graph/ontology.js';
import { TIME_ATTRIBUTE } from '../../graph/schema.js';
import type { TableForm } from './table-form.js';

/** A row that has lost its links to expiry is kept only while something links to it. */
export const STATE = { absent: 0, bare: 1, row: 2, expired: 3 } as const;
/** The fields of a slot. Those that hold a slot hold it plus 1, or 0 for none. The targets of its links follow. */
export const FIELD = { state: 0, form: 1, uses: 2, firstChild: 3, next: 4, previous: 5, links: 6 } as const;
/** An id's place in the table of ids, beside its text. */
const ID_BYTES = 32;

/** Records the way back from each change, while `steps` is there. */
export interface UndoLog {
  steps?: (() => void)[];
}

/**
 * Each id has a slot. A slot has its vertex's state and type, the number of edge rows that name it as a link's target or
 * an edge's end, its links, and its times. The rows that take their time from it are its children, in a linked list.
 *
 * An index that is not whole has only the ids that were looked up or added. Of the former it knows only whether they exist.
 */
export class VertexIndex {
  readonly ids = new IdTable();
  isWhole = false;
  /** By form: the number of the last row, in a table that numbers them. */
  readonly lastNumbers: number[];
  private readonly width: number;
  private words = new Int32Array(0);
  /** By column: `time`, and any other that a link takes its time from. */
  private readonly times = new Map<string, Float64Array>();

  /** `forms` has every type, with or without a table. */
  constructor(
    private readonly forms: TableForm[],
    private readonly undo: UndoLog,
  ) {
    this.width = FIELD.links + Math.max(0, ...forms.map(({ holds, links }) => (holds === 'edges' ? 0 : links.length)));
    this.lastNumbers = forms.map(() => 0);
    this.times.set(TIME_ATTRIBUTE, new Float64Array(0));
    for (const form of forms) {
      for (const source of [form.time, form.until]) {
        if (!source || !('link' in source) || !source.attribute) continue;
        const { to } = form.links.find(({ name }) => name === source.link)!;
        this.times.set(forms.find(({ type }) => type === to)!.columnOf(source.attribute), new Float64Array(0));
      }
    }
  }

  /** Makes an empty index whole. */
  async load(graph: Graph, task: Task): Promise<void> {
    const perVertex = ID_BYTES + 4 * this.width + 8 * this.times.size + 8;
    task.require(
      graph.ids.bytes + perVertex * graph.size + (graph.residentBytes ?? 0),
      "the ids and links of the store's rows",
    );
    this.reserve(graph.vertexCount);
    await this.loadEdges(graph, await this.loadVertices(graph, task), task);
    this.isWhole = true;
  }

  /** Notes whether `graph` has some ids that are new to the index. Any version since the index was made will do. */
  async lookUp(graph: Graph, ids: readonly string[]): Promise<void> {
    const found = await graph.find(ids);
    ids.forEach((id, i) => this.set(this.slotOf(id), FIELD.state, found[i] < 0 ? STATE.absent : STATE.row));
  }

  /** The columns whose times it keeps. */
  get timeColumns(): Iterable<string> {
    return this.times.keys();
  }

  slotOf(id: string): number {
    const slot = this.ids.add(id);
    if ((slot + 1) * this.width > this.words.length) this.reserve(slot + 1);
    return slot;
  }

  get(slot: number, field: number): number {
    return this.words[slot * this.width + field];
  }

  set(slot: number, field: number, value: number): void {
    const at = slot * this.width + field;
    const before = this.words[at];
    this.undo.steps?.push(() => (this.words[at] = before));
    this.words[at] = value;
  }

  timeOf(slot: number, column = TIME_ATTRIBUTE): number {
    return this.times.get(column)![slot];
  }

  setTime(slot: number, time: number, column = TIME_ATTRIBUTE): void {
    const before = this.timeOf(slot, column);
    this.undo.steps?.push(() => (this.times.get(column)![slot] = before));
    this.times.get(column)![slot] = time;
  }

  children(slot: number): number[] {
    const children: number[] = [];
    for (let child = this.get(slot, FIELD.firstChild); child > 0; child = this.get(child - 1, FIELD.next))
      children.push(child - 1);
    return children;
  }

  addChild(parent: number, child: number): void {
    const first = this.get(parent, FIELD.firstChild);
    if (first > 0) this.set(first - 1, FIELD.previous, child + 1);
    this.set(child, FIELD.next, first);
    this.set(child, FIELD.previous, 0);
    this.set(parent, FIELD.firstChild, child + 1);
  }

  removeChild(parent: number, child: number): void {
    const [next, previous] = [this.get(child, FIELD.next), this.get(child, FIELD.previous)];
    if (next > 0) this.set(next - 1, FIELD.previous, previous);
    if (previous > 0) this.set(previous - 1, FIELD.next, next);
    else this.set(parent, FIELD.firstChild, next);
  }

  private reserve(slots: number): void {
    this.words = grown(this.words, slots * this.width);
    for (const [column, times] of this.times)
      this.times.set(column, grown(times, Math.ceil(this.words.length / this.width)));
  }

  /** Returns the slot at each position, or -1. */
  private async loadVertices(graph: Graph, task: Task): Promise<Int32Array> {
    const { forms, ids } = this;
    const existing = await existingPositions(graph);
    const slots = new Int32Array(graph.size).fill(-1);
    const each = async (source: ColumnSource | undefined, visit: (slot: number, page: Column, i: number) => void) => {
      for await (const { first, column } of source?.pages() ?? []) {
        for (let i = 0; i < column.length; i++) if (hasBit(existing, first + i)) visit(slots[first + i], column, i);
        await task.pause();
      }
    };
    const named = (name: string): ColumnSource | undefined => graph.vertexColumns.find((own) => own.name === name);
    for (let position = 0, slot = 0; position < graph.size; position++)
      if (hasBit(existing, position)) slots[position] = slot++;
    await each(graph.ids, (_, { text, offsets }, i) => ids.addBytes(text, offsets[i], offsets[i + 1]));

    const types = tableOf(forms.map(({ type }) => type));
    await each(named(TYPE_ATTRIBUTE), (slot, { text, offsets }, i) => {
      this.set(slot, FIELD.state, STATE.bare);
      this.set(slot, FIELD.form, types.findBytes(text, offsets[i], offsets[i + 1]));
    });
    for (const [name, times] of this.times) {
      times.fill(NaN);
      await each(named(name), (slot, { numbers }, i) => (times[slot] = numbers[i]));
    }
    for (const [index, form] of forms.entries()) {
      const marks =
        form.holds === 'edges' ? [] : form.id.length > 0 ? [form.columnOf(form.id[0])] : form.columns.values();
      for (const name of marks) {
        await each(named(name), (slot, { numbers, present }, i) => {
          if (this.get(slot, FIELD.form) !== index || this.get(slot, FIELD.state) === STATE.row) return;
          if (numbers.length > 0 ? Number.isNaN(numbers[i]) : !present[i]) return;
          this.set(slot, FIELD.state, STATE.row);
          if (form.id.length > 0) return;
          this.lastNumbers[index] = Math.max(this.lastNumbers[index], Number(ids.id(slot).slice(form.type.length + 1)));
        });
      }
    }
    return slots;
  }

  private async loadEdges(graph: Graph, slots: Int32Array, task: Task): Promise<void> {
    const { forms, words, width } = this;
    const names = [
      ...new Set(forms.flatMap(({ holds, links }) => (holds === 'edges' ? [] : links.map(({ name }) => name)))),
    ];
    const linkNames = tableOf(names);
    const places = forms.map(({ links }) => names.map((name) => links.findIndex((link) => link.name === name)));
    const timeLinks = forms.map(timeLinkOf);
    const pages = graph.edgeColumns.find(({ name }) => name === TYPE_ATTRIBUTE)!.pages();
    const types = pages[Symbol.asyncIterator]();
    let page: Column | undefined;
    let [start, end, name] = [0, 0, -1];
    const nameAt = ({ text, offsets }: Column, i: number): number =>
      linkNames.findBytes(text, offsets[i], offsets[i + 1]);
    for await (const { first, ends } of graph.edgeRows()) {
      for (let row = first, i = 0; i < ends.length; row++, i += 2) {
        while (row >= end) {
          ({ column: page, first: start } = (await types.next()).value as { first: number; column: Column });
          end = start + page.length;
          name = nameAt(page, 0);
        }
        const source = slots[ends[i]];
        const target = slots[ends[i + 1]];
        if (!page!.constant) name = nameAt(page!, row - start);
        words[target * width + FIELD.uses]++;
        if (name < 0) {
          words[source * width + FIELD.uses]++;
          continue;
        }
        const form = words[source * width + FIELD.form];
        words[source * width + FIELD.links + places[form][name]] = target + 1;
        if (places[form][name] === timeLinks[form]) this.addChild(target, source);
      }
      await task.pause();
    }
  }
}

/** The place among a table's links of the one that gives its rows their time, or -1. */
export function timeLinkOf({ time, links }: TableForm): number {
  return time && 'link' in time ? links.findIndex(({ name }) => name === time.link) : -1;
}

function tableOf(names: string[]): IdTable {
  const table = new IdTable(undefined, 0);
  for (const name of names) table.add(name);
  return table;
}
