/* Finds the stored rows that a message deletes or replaces, where it names them by a key. */
import { flagOf } from '../base/option-names.js';
import type { TopicContents } from '../store/log/log.js';
import type { Change } from '../store/log/window.js';
import type { Admission } from './admission.js';
import type { RowEdit } from './parse-message.js';
import type { Attributes } from './read-row.js';
import type { KeyParts, RowIndex } from './row-index.js';
import { NotLoaded } from './not-loaded.js';
import type { Undo } from './undo.js';

/** Each must see every change that has been given out. */
export interface StoreReads {
  /** Unless it is `needed`, gives undefined if the index would not fit in memory. */
  loadIndex(parts: KeyParts, needed: boolean): Promise<RowIndex | undefined>;
  findRow(removal: Change): Promise<Attributes>;
}

export class OldRows {
  /** Undefined stands for an index that does not fit. */
  private readonly indexes = new Map<string, RowIndex | undefined>();
  private readonly looked = new Map<string, Attributes>();

  constructor(
    private readonly topics: Record<string, TopicContents>,
    private readonly admission: Admission,
    private readonly store: StoreReads,
    private readonly undo: Undo,
  ) {}

  /** Whether it need not hear of new rows. */
  get isIdle(): boolean {
    return this.indexes.size === 0;
  }

  /** The changes that remove an edit's old rows, or why they cannot be found. May throw NotLoaded. */
  find(edit: RowEdit, topic: string): Change[] | string {
    const { removal, key, keyEnds = [], next, upsert } = edit;
    const asGiven = removal ? [removal] : [];
    if (!key) return asGiven;
    const names = key.map(([name]) => name).sort();
    const parts = { names, sides: keyEnds.map(({ side }) => side) };
    if (edit.isUnique) return this.indexOf(parts, true)!.find(key, keyEnds);
    const isKnown = names.every((name) => this.admission.types.edge.has(name));
    // Rows do not record their topic, and two tables can use the same keys.
    const isShared = Object.entries(this.topics).some(
      ([name, other]) => name !== topic && (names.includes('id') ? other.edgeIds : other.edges),
    );
    const only = `a removal that gives only its key (${names.join(', ').slice(0, 200)})`;
    const ofAnother = "could mean another topic's row (in Postgres, set REPLICA IDENTITY FULL)";
    if (!removal) {
      const { edges, vertices } = this.topics[topic];
      if (!isKnown || names.length === 0) return next ? [] : `${only}, which names no edge or vertex`;
      if (!next && names.includes('id') && (vertices || !edges)) return `${only} could mean an edge row or a vertex`;
      return isShared ? `${only} ${ofAnother}` : this.indexOf(parts, true)!.find(key, keyEnds);
    }
    if (!isKnown) return [];
    const { directed } = this.admission;
    const byEnds = keyEnds.length === 2;
    // In an undirected store, removing a row that is absent would take one that was written the other way round.
    if (upsert !== 'insert' && (byEnds ? directed : next && isShared)) return asGiven;
    const found = this.indexOf(parts, upsert === 'update')?.find(key, keyEnds);
    if (upsert && found && !isShared) return found;
    const isThere = found?.some(({ source, target }) => source === removal.source && target === removal.target);
    if (upsert === 'insert') {
      if (!(isThere ?? (directed || !byEnds))) return [];
      // Beside another table, only a row that is the same in more than its ends and its key is taken for a repeat.
      const values = next!.attributes!.filter(([, value]) => value !== undefined);
      return !isShared ? asGiven : values.length > key.length ? [{ ...removal, attributes: values }] : [];
    }
    if (!found || isThere) return asGiven;
    // The ends may be out of date in a change that comes again, or be the defaults of columns that Postgres did not log.
    if (found.length === 1 && !isShared) return found;
    if (next || found.length === 0) return [];
    return `a deletion whose ends no row with its key has, which ${isShared ? ofAnother : `could mean several rows (${flagOf('key')} names a unique one)`}`;
  }

  /** The attributes of the row that a change removes. May throw NotLoaded. */
  valuesOf(removal: Change): Attributes {
    const label = [removal.source, removal.target, removal.attributes].join('\0');
    const values = this.looked.get(label);
    if (!values) throw new NotLoaded(async () => void this.looked.set(label, await this.store.findRow(removal)));
    this.undo.steps?.push(() => this.looked.set(label, values));
    this.looked.delete(label);
    return values;
  }

  add(row: Change): void {
    for (const index of this.indexes.values()) index?.add(row, this.undo);
  }

  forget(removal: Change): void {
    for (const index of this.indexes.values()) index?.forget(removal, this.undo);
  }

  /** Frees the indexes that take more than `bytes`. One is loaded again when it is next needed. */
  drop(bytes: number): void {
    for (const [label, index] of this.indexes) if (index && index.bytes > bytes) this.indexes.delete(label);
  }

  private indexOf(parts: KeyParts, needed: boolean): RowIndex | undefined {
    const label = JSON.stringify(parts);
    const index = this.indexes.get(label);
    if (index || (!needed && this.indexes.has(label))) return index;
    throw new NotLoaded(async () => void this.indexes.set(label, await this.store.loadIndex(parts, needed)));
  }
}
