/** Times that were read as they are written, but may not mean what the job will take them for. */
import { flagOf } from '../../base/option-names.js';
import { quoted } from '../../base/quoted.js';
import { isClock, isLocalTime, unixWarning, zoneWarning } from '../attributes/date-rule.js';
import { isDate, parseAnyDate } from '../attributes/parse-date.js';
import type { GraphBuilder } from '../builder/graph-builder.js';
import { type ColumnProfile, isNumber, profilesOf } from '../sample/column-profile.js';
import { sampleOf } from '../sample/sample-table.js';
import type { Opened } from '../sample/scan-rows.js';
import { doubt } from './verdict.js';

/** Digits after those of the millisecond. */
const FINER = /:\d\d[.,]\d{3}0*[1-9]/;

export const isClockColumn = (own: ColumnProfile): boolean =>
  /time|clock|hour|zeit|heure|hora/i.test(own.name) && own.all(isClock);
export const isDayColumn = (own: ColumnProfile): boolean => own.all((value) => !value.includes(':') && isDate(value));

/** `edges` stands for all the files of edges. */
export async function judgeTimes(edges: Opened | undefined, vertices: Opened[], graph: GraphBuilder): Promise<void> {
  const { uses } = graph.options;
  // A graph that is kept may be asked about its times later.
  const name = uses ? uses.time : 'time';
  if (!edges || name === undefined) return;
  const { source } = edges.file;
  const rule = graph.dateRules.get(name.toLowerCase());
  if (rule?.zone) await judgeCutoffs(rule.zone, vertices, graph);
  if (!edges.preview && edges.format !== 'jsonl') return;
  const columns = await columnsOf(edges, graph);
  const time = columns.find((own) => own.name.toLowerCase() === name.toLowerCase());
  if (!time) return;

  const [day, clock] = [isDayColumn(time) ? time : columns.find(isDayColumn), columns.find(isClockColumn)];
  if (day && clock && (day === time || (clock === time && !uses))) {
    const text = `${source.name}: "${day.name}" holds only days, and their times of day seem to be in "${clock.name}". The two must be joined, as "time: [${day.name}, ${clock.name}]".`;
    graph.warn(doubt(text, source));
  }
  const misread = rule?.unit && time.all(isNumber) && unixWarning(time.name, [...time.distinct], rule.unit);
  if (misread) graph.warn(`${source.name}: ${misread}`);
  const isFine = (cell: string): boolean =>
    rule?.unit === undefined ? FINER.test(cell) : !Number.isInteger(+cell * rule.unit + 1e12);
  if (time.present.some(isFine)) await judgeRounding(edges, time.column, rule?.unit, graph);
}

async function columnsOf(part: Opened, graph: GraphBuilder): Promise<ColumnProfile[]> {
  const preview = part.preview ?? (await sampleOf(part, graph.task));
  const first = { ...preview, rows: preview.rows.slice(0, 100) };
  return [...preview.names.keys()].slice(0, 100).map(profilesOf(first));
}

async function judgeCutoffs(zone: string, vertices: Opened[], graph: GraphBuilder): Promise<void> {
  const { cutoff, localCutoff } = graph.options.uses ?? {};
  if (localCutoff)
    graph.warn(
      zoneWarning(`The cutoff ${localCutoff}`, zone, 'write it with its time and offset, as in 2024-01-31T00:00+09:00'),
    );
  if (cutoff === undefined || graph.dateRules.has(cutoff.toLowerCase())) return;
  for (const part of vertices) {
    const column = (await columnsOf(part, graph)).find((own) => own.name.toLowerCase() === cutoff.toLowerCase());
    if (!column?.present.some(isLocalTime)) continue;
    return graph.warn(
      zoneWarning(
        `${part.file.source.name}: the cutoff "${cutoff}"`,
        zone,
        `add ${cutoff}=date@${zone} to ${flagOf('types')}`,
      ),
    );
  }
}

/** Rows of the same millisecond do not see each other, though one came first. */
async function judgeRounding(
  part: Opened,
  column: number,
  unit: number | undefined,
  graph: GraphBuilder,
): Promise<void> {
  const { rows, names, whole } = await sampleOf(part, graph.task);
  const fact = `${part.file.source.name}: times are kept to the millisecond`;
  const seen = new Map<number | undefined, string>();
  for (const { [column]: cell = '' } of rows) {
    const time = unit === undefined ? parseAnyDate(cell) : Math.round(+cell * unit);
    const other = seen.get(time) ?? cell;
    seen.set(time, cell);
    if (other === cell || !time) continue;
    return graph.warn(
      `${fact}, so ${quoted(other)} and ${quoted(cell)} are one moment, and neither row is before the other. ` +
        `To keep their order, write "${names[column]}" as plain numbers of microseconds.`,
    );
  }
  if (!whole) graph.note(`${fact}, and "${names[column]}" has finer digits.`);
}
