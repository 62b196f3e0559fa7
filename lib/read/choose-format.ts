import { InputError } from '../base/errors.js';
import { flagOf } from '../base/option-names.js';
import { checkChoice } from '../base/suggest.js';
import type { FileOptions } from './builder/file-options.js';
import type { Format } from './builder/format.js';
import { type Source, firstBytes } from './files/source.js';
import type { TextFile } from './files/text-file.js';

/** The magic word, and the first byte of a page's header. */
const PARQUET_START = Buffer.from('PAR1\x15');

/** The magic word of a file with its padding, that of the first Feather, or the mark before a stream's first message. */
const ARROW_START = /^(?:4152524f57310000|4645413100000000|ffffffff)/;

const table = () => import('./tables/table.js');

export const FORMATS = {
  table,
  edgelist: table,
  csv: table,
  tsv: table,
  adjlist: () => import('./formats/adjlist.js'),
  sif: () => import('./formats/sif.js'),
  jsonl: () => import('./tables/json-lines.js'),
  json: () => import('./formats/json.js'),
  parquet: () => import('./tables/parquet.js'),
  matrix: () => import('./formats/matrix.js'),
  arrow: () => import('./tables/arrow.js'),
  mtx: () => import('./formats/matrix-market.js'),
  konect: () => import('./formats/konect.js'),
  metis: () => import('./formats/metis.js'),
  dimacs: () => import('./formats/dimacs.js'),
  pajek: () => import('./formats/pajek.js'),
  gml: () => import('./formats/gml.js'),
  graphml: () => import('./formats/graphml.js'),
  gexf: () => import('./formats/gexf.js'),
  ntriples: () => import('./formats/n-triples.js'),
} satisfies Record<string, () => Promise<Format>>;

export type FormatName = keyof typeof FORMATS;

/** Other names for formats, which are also the endings of their files. */
const ALIASES = new Map<string, FormatName>([
  ['adj', 'adjlist'],
  ['arrows', 'arrow'],
  ['arrow-stream', 'arrow'],
  ['feather', 'arrow'],
  ['ipc', 'arrow'],
  ['cyjs', 'json'],
  ['ndjson', 'jsonl'],
  ['graph', 'metis'],
  ['nt', 'ntriples'],
  ['n-triples', 'ntriples'],
  ['matrix-market', 'mtx'],
  ['matrixmarket', 'mtx'],
]);

/** The format that the user named. */
export function formatOf({ format }: FileOptions): FormatName | undefined {
  if (format === undefined) return undefined;
  const name = format.toLowerCase();
  return ALIASES.get(name) ?? checkChoice(name, flagOf('format'), Object.keys(FORMATS) as FormatName[]);
}

/** The format of a table that is stored column by column. */
export function storedFormatOf(source: Source): 'parquet' | 'arrow' | undefined {
  const start = firstBytes(source, 8);
  if (ARROW_START.test(start.toString('hex'))) return 'arrow';
  if (source.hint.endsWith('.parquet') || start.subarray(0, PARQUET_START.length).equals(PARQUET_START))
    return 'parquet';
  return /\.(?:arrows?|feather|ipc)$/.test(source.hint) ? 'arrow' : undefined;
}

/** A file's format: the one that the user `named`, or by its contents where they are unmistakable, then by its name, and otherwise a table. */
export async function chooseFormat(file: TextFile, named?: FormatName): Promise<FormatName> {
  // Any text can be read as lists of neighbors, and DL looks like them.
  if (named === 'adjlist' && /^\s*data\s*:/im.test(await startOf(file))) await refuseDl(file);
  if (named) return named;
  const { name, hint } = file.source;
  const ending = /\.([a-z]+)$/.exec(hint)?.[1] ?? '';
  if (file.source.delimiter !== undefined) return 'table';
  const stored = storedFormatOf(file.source);
  if (stored) return stored;
  const text = await startOf(file);
  const line = /^[ \t]*([^#%\s].*)/m.exec(text)?.[1] ?? '';
  if (/^\s*%+ ?MatrixMarket/i.test(text)) return 'mtx';
  if (/^% ?(?:sym|asym|bip)\b/.test(text)) return 'konect';
  if (/^\*(?:vertices|network)\b/i.test(line)) return 'pajek';
  if (/^p\s+[a-z]+\s+\d+\s+\d+/.test(/^(?!c\b)\S.*/m.exec(text)?.[0] ?? '')) return 'dimacs';
  if (/^(?:graph|creator|version)\b/i.test(line) && /(?:^|\s)graph\s*\[/.test(text)) return 'gml';
  if (/^(?:<[^\s>]*>|_:\S+\s)\s*<[^\s>]*:[^\s>]*>\s*[<"_].*\./.test(line)) return 'ntriples';
  if (/^<(?:\?xml|!|graphml|gexf|html)/i.test(line)) {
    const root = /<(?:\w+:)?(graphml|gexf)[\s>]/.exec(text)?.[1] ?? ending;
    if (root === 'graphml' || root === 'gexf') return root;
    throw new InputError(`${name} is XML or HTML, but not GraphML or GEXF. Check that it is the file you meant.`);
  }
  if (/^(?:\{\s*(?:["']|$)|\[\s*(?:[{[]|$))/.test(line)) {
    const oneRecord = /^\{.*\}\s*$/.test(line) && !/"(?:nodes|links|edges|rels|elements)"\s*:\s*\[/.test(line);
    return oneRecord || (line[0] === '{' && (ending === 'jsonl' || ending === 'ndjson')) ? 'jsonl' : 'json';
  }
  if (ending === 'tgf' || /^(?:strict\s+)?(?:di)?graph\b[^,;|\t]*\{|^@prefix\s|^nodedef>/i.test(line)) {
    throw new InputError(
      `${name} looks like DOT, Turtle, GDF or TGF, which are not read. Convert it to GraphML or N-Triples.`,
    );
  }
  await refuseDl(file);
  // These endings are often given to tables with any delimiter.
  if (['csv', 'tsv', 'edgelist'].includes(ending)) return 'table';
  return ALIASES.get(ending) ?? (Object.hasOwn(FORMATS, ending) ? (ending as FormatName) : 'table');
}

async function startOf(file: TextFile): Promise<string> {
  return (await file.head()).bytes.toString('latin1', 0, 2 ** 16);
}

async function refuseDl(file: TextFile): Promise<void> {
  if (!/^\s*dl[\s,]+(?:n[rcm]?\s*[=,]?\s*\d|format\b)/i.test(await startOf(file))) return;
  throw new InputError(
    `${file.source.name} looks like UCINET's DL, which is not read. Export it from UCINET as a Pajek file, or as a matrix in a CSV file.`,
  );
}
