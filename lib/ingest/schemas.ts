import { messageOf } from '../base/errors.js';
import { flagOf } from '../base/option-names.js';
import type { Literal } from '../read/attributes/parse-literal.js';
import type { SchemaRegistry } from '../kafka/schema-registry.js';
import { NotLoaded } from './not-loaded.js';

/** How to read the messages of one schema, or why they cannot be read. */
export type Reading = { avro: (bytes: Buffer) => Literal } | { json: true } | { fault: string };

/** Bytes that only look like the wire format can name any number of schemas. */
const MOST_KEPT = 10_000;

/** A registry's schemas, each fetched when a message first names it. */
export class Schemas {
  private readonly readings = new Map<number, Reading>();

  /** `patiently` makes a request until it is answered. */
  constructor(
    private readonly registry: SchemaRegistry,
    private readonly patiently: <T>(request: () => Promise<T>) => Promise<T>,
  ) {}

  reading(id: number): Reading {
    const reading = this.readings.get(id);
    if (reading) return reading;
    throw new NotLoaded(async () => {
      if (this.readings.size >= MOST_KEPT) this.readings.clear();
      this.readings.set(id, await this.load(id));
    });
  }

  private async load(id: number): Promise<Reading> {
    const schema = await this.patiently(() => this.registry.schema(id));
    if (!schema) return { fault: `the registry of ${flagOf('schemaRegistry')} has no schema ${id}` };
    if (schema.type === 'JSON') return { json: true };
    if (schema.type !== 'AVRO')
      return { fault: `schema ${id} is ${schema.type.slice(0, 20)}, but only Avro and JSON are read` };
    const { avroReader } = await import('./avro.js');
    try {
      return { avro: avroReader(schema.texts) };
    } catch (error) {
      return { fault: `schema ${id} is not valid Avro (${messageOf(error).slice(0, 200)})` };
    }
  }
}
