/* The record batches of an Arrow file or stream. Only the columns that are asked for are read and decompressed. */
import type { DataType, DictionaryBatch, Field, RecordBatch } from '@uwdata/flechette';
import { setCompressionCodec } from '@uwdata/flechette/src/compression.js';
import { Type, UnionMode, Version } from '@uwdata/flechette/src/constants.js';
import { createTable } from '@uwdata/flechette/src/decode/table-from-ipc.js';
import type { Task } from '../../base/task.js';
import type { Preview } from '../builder/format.js';
import type { Source } from '../files/source.js';
import { DECOMPRESSORS } from './arrow-compression.js';
import { type ArrowColumn, DictionaryValues, columnOf, keyedColumn } from './arrow-column.js';
import { type ArrowContents, type BatchMessage, contentsOf, readBytes } from './arrow-messages.js';

/** How many of a batch's nodes, buffers and counts of buffers have gone by. */
interface Place {
  node: number;
  buffer: number;
  variadic: number;
}

export interface ArrowBatch {
  length: number;
  /** The offset of its body in the file. */
  offset: number;
  /** Reads a column. `held` is the size of the others that the caller keeps meanwhile. */
  column(index: number, held?: number): ArrowColumn;
}

// Flechette keeps a buffer as it is where encoding does not shorten it, and nothing here writes one.
for (const [type, decode] of DECOMPRESSORS) setCompressionCodec(type, { decode, encode: (bytes) => bytes });

export class ArrowSource {
  readonly names: string[];
  readonly types: Pick<Preview, 'clockUnits' | 'zoneless'>;
  private readonly contents: ArrowContents;

  constructor(
    readonly source: Source,
    private readonly task: Task,
  ) {
    this.contents = contentsOf(source);
    if (this.contents.schema.endianness) throw new Error('its numbers are big-endian');
    const { fields } = this.contents.schema;
    this.names = fields.map(({ name }) => name);
    this.types = {
      clockUnits: fields.map(({ type }) => (type.typeId === Type.Time ? 1000 ** (type.unit - 1) : undefined)),
      zoneless: fields.map(
        ({ type }) => type.typeId === Type.Date || (type.typeId === Type.Timestamp && !type.timezone),
      ),
    };
  }

  /** Leaves out those with no rows. */
  *batches(): Generator<ArrowBatch> {
    const { fields } = this.contents.schema;
    const dictionaries = new Map<number, { parts: BatchMessage[]; values?: DictionaryValues }>();
    const partsOf = (id: number): BatchMessage[] => dictionaries.get(id)?.parts ?? [];
    for (const message of this.contents.messages()) {
      const { batch, dictionary } = message;
      if (dictionary)
        dictionaries.set(dictionary.id, { parts: [...(dictionary.isDelta ? partsOf(dictionary.id) : []), message] });
      if (dictionary || batch.length === 0) continue;
      const places = [{ node: 0, buffer: 0, variadic: 0 }];
      for (const [i, { type }] of fields.entries()) places.push(this.after(type, places[i], batch));

      const column = (index: number, held = 0): ArrowColumn => {
        const field = fields[index];
        const { type } = field;
        const own = this.load(message, places[index], places[index + 1], held);
        if (own.nodes[0].length !== batch.length) throw new Error('its columns differ in length');
        if (type.typeId !== Type.Dictionary) return this.decode(field, own, partsOf);
        // A dictionary is decoded once, however many batches use it.
        const entry = dictionaries.get(type.id) ?? { parts: [] };
        const valueField = { ...field, type: type.dictionary };
        entry.values ??= new DictionaryValues(
          entry.parts.map((part) => this.decode(valueField, this.load(part), partsOf)),
        );
        return keyedColumn(this.decode({ ...field, type: type.indices }, own, partsOf), entry.values);
      };
      yield { length: batch.length!, offset: message.body, column };
    }
  }

  /** The part of a batch between two places, with its bytes. */
  private load({ batch, body }: BatchMessage, from?: Place, to?: Place, held = 0): RecordBatch {
    const regions = batch.regions.slice(from?.buffer, to?.buffer);
    const filled = regions.filter(({ length }) => length > 0);
    const start = filled.reduce((least, { offset }) => Math.min(least, offset), filled[0]?.offset ?? 0);
    const end = filled.reduce((most, { offset, length }) => Math.max(most, offset + length), start);
    const purpose = `a record batch of ${this.source.name}`;
    this.task.require(held + Math.min(end - start, this.source.size), purpose);
    const bytes = readBytes(this.source, body + start, end - start);
    if (batch.compression) {
      const sizes = filled.map(({ offset }) => Math.max(0, Number(bytes.readBigInt64LE(offset - start))));
      this.task.require(
        sizes.reduce((sum, size) => sum + size, held + bytes.length),
        purpose,
      );
    }
    return {
      ...batch,
      nodes: batch.nodes.slice(from?.node, to?.node),
      regions: regions.map(({ offset, length }) => ({ offset: length > 0 ? offset - start : 0, length })),
      variadic: batch.variadic.slice(from?.variadic, to?.variadic),
      body: bytes,
    };
  }

  private decode(field: Field, record: RecordBatch, partsOf: (id: number) => BatchMessage[]): ArrowColumn {
    const dictionaries = dictionaryIds(field.type).flatMap((id) =>
      partsOf(id).map((part): DictionaryBatch => {
        const data = this.load(part);
        return { ...part.dictionary!, data, body: data.body };
      }),
    );
    const schema = { version: this.contents.schema.version, fields: [field] };
    const options = { useBigInt: true, useDate: true, useDecimalInt: field.type.typeId === Type.Decimal };
    const table = createTable({ schema, dictionaries, records: [record], metadata: null }, options);
    return columnOf(table.children[0].data[0]);
  }

  /** The place after a column of this type. */
  private after(type: DataType, { node, buffer, variadic }: Place, batch: RecordBatch): Place {
    const isView = type.typeId === Type.Utf8View || type.typeId === Type.BinaryView;
    const hasUnionBitmap = type.typeId === Type.Union && (this.contents.schema.version ?? 0) < Version.V5;
    const own = buffersOf(type) + Number(hasUnionBitmap) + (isView ? batch.variadic[variadic] : 0);
    const start = { node: node + 1, buffer: buffer + own, variadic: variadic + Number(isView) };
    return childrenOf(type).reduce((place, child) => this.after(child.type, place, batch), start);
  }
}

function childrenOf(type: DataType): readonly Field[] {
  return 'children' in type ? type.children : [];
}

/** Of the dictionaries inside a list or a structure, each after those that it needs. */
function dictionaryIds(type: DataType): number[] {
  if (type.typeId === Type.Dictionary) return [...dictionaryIds(type.dictionary), type.id];
  return [...new Set(childrenOf(type).flatMap((child) => dictionaryIds(child.type)))];
}

/** As the Arrow columnar format lists them for each layout. */
function buffersOf(type: DataType): number {
  switch (type.typeId) {
    case Type.Null:
    case Type.RunEndEncoded:
      return 0;
    case Type.Struct:
    case Type.FixedSizeList:
      return 1;
    case Type.Union:
      return type.mode === UnionMode.Dense ? 2 : 1;
    case Type.Utf8:
    case Type.LargeUtf8:
    case Type.Binary:
    case Type.LargeBinary:
    case Type.ListView:
    case Type.LargeListView:
      return 3;
    default:
      return 2;
  }
}
