import { flagOf } from '../base/option-names.js';
import type { FetchedRecord, Position } from '../kafka/consumer.js';
import { type TopicContents, markOfKey, partitionKey } from '../store/log/log.js';
import { ADD_EDGE, type Change, SET_VERTEX } from '../store/log/window.js';
import { timeIn } from '../store/tables/read-table-row.js';
import type { Admission } from './admission.js';
import { EdgeTemplate } from './edge-template.js';
import { OldRows, type StoreReads } from './old-rows.js';
import { type MessageFormat, type RowEdit, keyFields, parseMessage } from './parse-message.js';
import { TableMessages, type TableReads } from './table-messages.js';

/** The keys of a topic's edges are all alike, so only the first few are looked at. */
const KEYS_EXAMINED = 16;
/** Of the edges that do not fit a topic's template, one in so many is made the new one. */
const MISSES_PER_TEMPLATE = 64;

/** In a described store, `table` says what the messages are rows of, unless `tablesByTopic` does. */
type Place = Omit<Position, 'offset'> & { table?: string };
type Message = Pick<FetchedRecord, 'key' | 'value'>;

interface TopicFormat extends MessageFormat {
  examined: number;
  template?: EdgeTemplate;
  misses: number;
  hasAdvised?: boolean;
}

/** Turns messages into the changes that a store takes. What one means can depend on what its topic has carried before. */
export class Interpreter {
  readonly oldRows: OldRows;
  readonly tables: TableMessages;
  tablesByTopic: ReadonlyMap<string, string> = new Map();
  private readonly formats = new Map<string, TopicFormat>();

  /** `topics` is kept up to date. */
  constructor(
    readonly topics: Record<string, TopicContents>,
    private readonly admission: Admission,
    private readonly format: MessageFormat,
    private readonly host: StoreReads & TableReads & { note(note: string): void },
  ) {
    this.oldRows = new OldRows(topics, admission, host, admission.undo);
    this.tables = new TableMessages(admission, this.oldRows, format, host);
  }

  /** Looks up together the ids that `read` would otherwise ask for message by message. */
  async prepare(stretches: readonly (Place & { messages: readonly Message[] })[]): Promise<void> {
    if (!this.admission.schema) return;
    await this.tables.prepare(stretches.map((each) => ({ table: this.tableOf(each)!, messages: each.messages })));
  }

  /** Gives the reason if the message is rejected. If it throws NotLoaded, nothing has changed. */
  read(place: Place, { key, value }: Message): Change | Change[] | EdgeTemplate | string {
    const table = this.admission.schema && this.tableOf(place);
    if (table !== undefined) {
      const changes = this.tables.read(table, key, value);
      if (typeof changes !== 'string') (this.topics[place.topic] ??= {}).vertices = true;
      return changes;
    }
    const known = this.formats.get(place.topic);
    if (value && known?.template?.fits(value) && (!key || known.examined >= KEYS_EXAMINED) && this.oldRows.isIdle) {
      return known.template;
    }
    const contents = (this.topics[place.topic] ??= {});
    const format = this.formatOf(place.topic);
    const { deleted } = contents;
    const partition = deleted && partitionKey(place.topic, place.partition);
    // Debezium follows each deletion with a tombstone, only so that compaction can drop the key.
    if (partition && !value && key && [markOfKey(key), key.toString('base64')].includes(deleted[partition])) {
      delete deleted[partition];
      return [];
    }
    const parsed = parseMessage(key, value, format);
    if (typeof parsed === 'string') return parsed;
    const added = 'kind' in parsed ? parsed : parsed.next;
    if (added?.kind === ADD_EDGE && key && format.examined < KEYS_EXAMINED) {
      this.examineKey(key, place.topic, parsed === added);
    }
    const changes = 'kind' in parsed ? (this.admission.admit(parsed) ?? parsed) : this.edit(parsed, place.topic);
    if (typeof changes === 'string') return changes;
    if (added) this.remember(added, contents);
    if (partition) delete deleted[partition];
    if (!added && key && value) (contents.deleted ??= {})[partitionKey(place.topic, place.partition)] = markOfKey(key);
    // A template passes over all of the above, so it serves only where none of that has anything to do.
    if (!this.oldRows.isIdle || contents.deleted || this.admission.undo.steps) format.template = undefined;
    else if (value && parsed === added && added.kind === ADD_EDGE && format.misses++ % MISSES_PER_TEMPLATE === 0) {
      if (this.admission.takesAlike(added)) format.template = EdgeTemplate.of(value, added) ?? format.template;
    }
    return changes;
  }

  /** The time of the row that a message adds, or NaN. It changes nothing, and may throw NotLoaded. */
  timeOf(topic: string, { key, value }: Message, attribute: string): number {
    const table = this.tablesByTopic.get(topic);
    if (table !== undefined) return this.tables.timeOf(table, key, value);
    const parsed = parseMessage(key, value, this.formatOf(topic));
    const added = typeof parsed === 'string' ? undefined : 'kind' in parsed ? parsed : parsed.next;
    const time = added?.attributes?.filter(([name]) => name.toLowerCase() === attribute.toLowerCase()) ?? [];
    this.admission.types.edge.respell(time);
    return timeIn(time[0]?.[1]);
  }

  private tableOf({ table, topic }: Place): string | undefined {
    return table ?? this.tablesByTopic.get(topic);
  }

  private edit(edit: RowEdit, topic: string): Change[] | string {
    const { oldRows, admission } = this;
    const { key, removal, next } = edit;
    for (const values of [key, removal?.attributes, next?.attributes]) if (values) admission.types.edge.respell(values);
    const removals = oldRows.find(edit, topic);
    if (typeof removals === 'string') return removals;
    if (next?.unchanged && removals.length > 0) {
      next.attributes?.push(...oldRows.valuesOf(removals[0]).filter(([name]) => next.unchanged?.includes(name)));
    }
    const fault = next && admission.admit(next);
    if (fault) return fault;
    for (const each of removals) oldRows.forget(each);
    return next ? [...removals, next] : removals;
  }

  private formatOf(topic: string): TopicFormat {
    const { vertices, edges, edgeIds, edgeKeys } = this.topics[topic] ?? {};
    let format = this.formats.get(topic);
    if (!format) this.formats.set(topic, (format = { ...this.format, hasRowIds: false, examined: 0, misses: 0 }));
    format.hasRowIds = edgeKeys || (!vertices && (edges ? edgeIds : this.admission.types.edge.has('id')));
    return format;
  }

  /** A plain row under a key that is a record may be a table's update, as Debezium flattens it by default. */
  private examineKey(key: Buffer, topic: string, isPlain: boolean): void {
    const format = this.formatOf(topic);
    const fields = keyFields(key, format) ?? {};
    if (fields.id !== undefined) this.topics[topic].edgeKeys = true;
    format.examined++;
    const names = Object.keys(fields).filter((name) => !name.startsWith('__'));
    const isOneEnd = names.length === 1 && format.lastEnds?.countIn(fields) === 1;
    if (!isPlain || names.length === 0 || isOneEnd || format.hasAdvised) return;
    format.hasAdvised = true;
    this.host.note(
      `Each message of topic "${topic}" adds a row, even if its key has come before. If it should replace the row ` +
        `that has its key, pass ${flagOf('key')} ${names.join(',').slice(0, 200)}.`,
    );
  }

  private remember(change: Change, contents: TopicContents): void {
    if (change.kind === SET_VERTEX) contents.vertices = true;
    if (change.kind !== ADD_EDGE) return;
    contents.edges = true;
    if (!contents.edgeIds && change.attributes?.some(([name]) => name === 'id')) contents.edgeIds = true;
    if (!this.oldRows.isIdle) this.oldRows.add(change);
  }
}
