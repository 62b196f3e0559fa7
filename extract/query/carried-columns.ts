import { InputError } from '../../lib/base/errors.js';
import { flagOf } from '../../lib/base/option-names.js';
import type { Task } from '../../lib/base/task.js';
import { ColumnBuilder } from '../../lib/columns/column-builder.js';
import type { Column } from '../../lib/columns/column.js';
import { unguard } from '../../lib/columns/formula.js';
import { decodePage } from '../../lib/columns/sparse-page.js';
import { Attribute } from '../../lib/read/attributes/attribute.js';
import { isLocalTime, zoneWarning } from '../../lib/read/attributes/date-rule.js';
import { SpoolFile } from '../../lib/read/attributes/spool-file.js';
import type { CellContext } from '../../lib/read/attributes/type-guess.js';
import { dateRulesOf, typesOf } from '../../lib/read/builder/check-options.js';
import type { FileOptions } from '../../lib/read/builder/file-options.js';
import type { RowScanner } from '../../lib/read/files/row-scanner.js';
import type { TextFile } from '../../lib/read/files/text-file.js';
import { indexOfColumn } from './find-column.js';

const APOSTROPHE = 39;
const SEMICOLON = 59;
const BACKSLASH = 92;

/** The columns beside the ids in a file of roots or pairs. They get their types as a graph's attributes do. */
export class CarriedColumns {
  private readonly spools: SpoolFile;
  private readonly columns: { asked: string; column: number; attribute: Attribute }[];
  /** Cutoffs that were given no zone, though other times were. */
  private unzoned?: { column: number; warning: string };

  constructor(
    file: TextFile,
    names: string[],
    wanted: readonly string[],
    options: FileOptions & { cutoff?: string },
    private readonly task: Task,
  ) {
    const place = (): string => `${file.source.name}:${file.line}`;
    const rules = dateRulesOf(options);
    const context: CellContext = {
      options,
      dateRules: rules,
      place,
      note: (note) => task.note(note),
      warn: (warning) => task.warn(warning),
      rejectValue(fault) {
        if (options.badRows !== 'skip')
          throw new InputError(`${place()}: ${fault}. Mend it, or choose another type with ${flagOf('types')}.`);
      },
    };
    const types = typesOf(options);
    const { cutoff = '' } = options;
    const zone = rules.has(cutoff.toLowerCase()) ? undefined : [...rules.values()].find((rule) => rule.zone)?.zone;
    const cutoffColumn = cutoff ? indexOfColumn(names, cutoff) : -1;
    if (zone && cutoffColumn >= 0) {
      const remedy = `add ${cutoff}=date@${zone} to ${flagOf('types')}`;
      const warning = zoneWarning(`${file.source.name}: the cutoff "${cutoff}"`, zone, remedy);
      this.unzoned = { column: cutoffColumn, warning };
    }
    this.spools = new SpoolFile(task);
    this.columns = [...new Set(wanted)].flatMap((asked) => {
      const column = indexOfColumn(names, asked);
      if (column < 0) return [];
      return {
        asked,
        column,
        attribute: new Attribute(names[column], this.spools, context, types.get(asked.toLowerCase())),
      };
    });
  }

  add(index: number, row: RowScanner, delimiter: number): void {
    const { bytes, starts, ends } = row;
    const { unzoned } = this;
    if (unzoned && unzoned.column < row.count && isLocalTime(row.text(unzoned.column))) {
      this.task.warn(unzoned.warning);
      this.unzoned = undefined;
    }
    for (const { column, attribute } of this.columns) {
      if (column >= row.count || starts[column] === ends[column]) continue;
      const spelling = { semicolons: delimiter === SEMICOLON };
      const first = bytes[starts[column]];
      if (first !== APOSTROPHE && first !== BACKSLASH)
        attribute.addBytes(index, bytes, starts[column], ends[column], spelling);
      else if (row.text(column) !== '\\N') attribute.addText(index, unguard(row.text(column)), spelling);
    }
  }

  async finish(count: number): Promise<Map<string, { name: string; column: Column }>> {
    const found = new Map<string, { name: string; column: Column }>();
    for (const { asked, attribute } of this.columns) {
      const pages: Uint8Array[] = [];
      const writer = {
        put: (_: string, bytes: Uint8Array) => void pages.push(new Uint8Array(bytes)),
        drain: async () => {},
      };
      const { name, type, bytes } = await attribute.write(writer, '', count);
      this.task.require(3 * bytes, `the column "${name}"`);
      const builder = new ColumnBuilder(type, count);
      for (const page of pages.map((own) => decodePage(type, own))) {
        for (let i = 0; i < page.length; i++) builder.pushFrom(page, i);
      }
      found.set(asked, { name, column: builder.finish() });
    }
    return found;
  }

  close(): void {
    this.spools.close();
  }
}
