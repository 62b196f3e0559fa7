import { quoted } from '../../base/quoted.js';
import { parseDate } from '../attributes/parse-date.js';
import { isMissingWord } from '../attributes/readings.js';
import { momentIn } from '../attributes/time-zones.js';

const DAY = 86_400_000;

/**
 * The moment of a clock such as `14:05:00` or `2:05 pm` on a day, or else what is wrong with one of the two `columns`.
 * An empty clock is midnight. `zone` is the one in which the day was read. It is the clock's too, unless that names its own.
 */
export function atClock(day: number, clock: string, columns: readonly string[], zone?: string): number | string {
  const text = clock.trim();
  if (Number.isNaN(day) || isMissingWord(text)) return day;
  const days = [Math.floor(day / DAY) * DAY, Math.ceil(day / DAY) * DAY];
  const local = days.find((own) => own === day || (zone && momentIn(zone, own) === day));
  // A column keeps the moment and not its offset, and the moment alone could be on either of two days.
  if (local === undefined) {
    return (
      `${new Date(day).toJSON()} in column "${columns[0]}" is not the start of a day in ${zone ?? 'UTC'}. ` +
      `Name the zone of its days, as in types: { ${JSON.stringify(columns[0])}: date@Europe/Paris }, or leave out the clock`
    );
  }
  const sinceMidnight = parseDate(`1970-01-01 ${text}`, 'dmy');
  if (sinceMidnight === undefined)
    return `${quoted(text)} in column "${columns[1]}" is not a time of day, such as 14:05:00. Mend it`;
  const namesZone = !/^[\d:.,]+\s?(?:[ap]m)?$/i.test(text);
  if (namesZone) return parseDate(`${new Date(local).toISOString().slice(0, 10)} ${text}`, 'dmy') ?? NaN;
  return zone ? momentIn(zone, local + sinceMidnight)! : local + sinceMidnight;
}
