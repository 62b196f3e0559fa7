/** Writes the draft as YAML. Names from the files stay text: they are quoted as values, and on one line in comments. */
import { formatCount } from '../../base/sizes.js';
import { freeName } from '../builder/fields.js';
import { type DraftLink, type DraftTable, type Setting, plainName, thingsIn } from './draft-table.js';

const typeOf = ({ to }: DraftLink): string => (typeof to === 'string' ? to : to.type);

/** A link is called after its type, unless its table has several to that type. */
export function linkName(table: DraftTable, link: DraftLink, tables: DraftTable[]): string {
  if (table.ends) return table.ends[0] === link ? 'source' : 'target';
  const taken = new Set(tables.filter(({ ends }) => ends).map(({ type }) => type));
  for (const own of table.links) {
    const column = table.preview.names[own.columns.at(-1)!];
    const alone = own.to !== table && table.links.filter((other) => typeOf(other) === typeOf(own)).length === 1;
    const role = /\d$/.test(column) ? plainName(column) : thingsIn(column).join('_');
    const name = freeName(
      (alone && (role.length < 3 || typeOf(own).startsWith(role)) ? '' : role) || typeOf(own),
      taken,
    );
    if (own === link) return name;
    taken.add(name);
  }
  return typeOf(link);
}

function scalar(text: string): string {
  const plain = /^(?:[\p{L}_/]|\.\.?\/)[\p{L}\d_./-]*$/u.test(text) && !/^(?:true|false|null)$/i.test(text);
  return plain ? text : JSON.stringify(text);
}

function flow(value: Setting['value']): string {
  if (typeof value === 'boolean') return String(value);
  if (typeof value === 'string') return scalar(value);
  if (Array.isArray(value)) return value.length === 1 ? scalar(value[0]) : `[${value.map(scalar).join(', ')}]`;
  return `{ ${Object.entries(value)
    .map(([key, own]) => `${scalar(key)}: ${scalar(own)}`)
    .join(', ')} }`;
}

const commentOf = (text: string): string => `# ${text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ')}`;
const line = (text: string, comment?: string): string => (comment ? `${text} ${commentOf(comment)}` : text);

/** `pathOf` spells a path as the draft is to hold it. */
export function writeDraft(tables: DraftTable[], remarks: string[], pathOf: (path: string) => string): string {
  const entriesOf = (own: DraftTable[]): string[] => own.flatMap((table) => entryOf(table, tables, pathOf));
  const bare = [
    ...new Set(tables.flatMap(({ links }) => links.flatMap(({ to }) => (typeof to === 'string' ? to : [])))),
  ];
  const edges = entriesOf(tables.filter(({ ends }) => ends));
  const vertices = [
    ...entriesOf(tables.filter(({ ends }) => !ends)),
    ...bare.map((type) => line(`${scalar(type)}: {}`, 'no table: one vertex for each value')),
  ];
  return [
    commentOf('A draft. Check the lines marked "unsure", and save it under a name that ends in .graph.yaml.'),
    ...remarks.map(commentOf),
    ...['vertices:', ...vertices.map((text) => `  ${text}`)],
    ...(edges.length > 0 ? ['edges:', ...edges.map((text) => `  ${text}`)] : []),
    '',
  ].join('\n');
}

function entryOf(table: DraftTable, tables: DraftTable[], pathOf: (path: string) => string): string[] {
  const { preview, key, links, ends, only, settings } = table;
  const linkLines = links.map((link) => {
    const [name, to] = [linkName(table, link, tables), typeOf(link)];
    const column = flow(link.columns.map((own) => preview.names[own]));
    const short = name === to && !ends && link.columns.length === 1;
    return line(`${scalar(name)}: ${short ? column : `{ column: ${column}, to: ${scalar(to)} }`}`, countsOf(link));
  });
  const body = [
    ...table.remarks.map((remark) => commentOf(`unsure: ${remark}`)),
    `file: ${flow(table.paths.map(pathOf))}`,
    ...(only ? [`only: ${flow(only)}`] : []),
    ...(key === undefined
      ? ends
        ? []
        : [commentOf('No column is its id, so its rows are numbered.')]
      : [`id: ${scalar(preview.names[key])}`]),
    ...(ends ? linkLines : links.length > 0 ? ['links:', ...linkLines.map((text) => `  ${text}`)] : []),
    ...[...settings].map(([name, { value, comment, off }]) =>
      line(`${off ? '# ' : ''}${name}: ${flow(value)}`, comment),
    ),
  ];
  return [line(`${scalar(table.type)}:`, formatCount(table.rowCount, 'row')), ...body.map((text) => `  ${text}`)];
}

function countsOf({ to, counts = { values: 0, found: 0 }, doubt }: DraftLink): string {
  const values = formatCount(counts.values, 'value');
  const about = typeof to !== 'string' && to.keys.get(to.key!)!.share < 1 ? 'about ' : '';
  const found = typeof to === 'string' ? values : `${about}${formatCount(counts.found)} of ${values} found`;
  return doubt ? `${found}; unsure: ${doubt}` : found;
}
