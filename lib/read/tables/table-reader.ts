import { noFlagOf } from '../../base/option-names.js';
import type { Attribute } from '../attributes/attribute.js';
import { quoted } from '../../base/quoted.js';
import { unguard } from '../../columns/formula.js';
import { TYPE_ATTRIBUTE } from '../../graph/ontology.js';
import { formatCount } from '../../base/sizes.js';
import type { Role } from '../builder/format.js';
import type { GraphBuilder } from '../builder/graph-builder.js';
import { warnOfTotals } from '../builder/id-spelling.js';
import { readText } from '../quick/read-text.js';
import type { RowShape } from '../quick/row-shape.js';
import { type IdColumn, type TablePlan, planTable } from '../sniff/plan-table.js';
import { addEntries, parseRecord } from '../builder/records.js';
import { type Dialect, RowScanner, SPACE } from '../files/row-scanner.js';
import { rejectRow } from './reject-row.js';
import type { Heading } from '../sniff/sniff-header.js';
import { type TableColumn, shapeOfTable } from './table-shape.js';
import type { TextFile } from '../files/text-file.js';

const APOSTROPHE = 39;

/** Feeds the rows of one text table to a graph. */
export class TableReader {
  private readonly row: RowScanner;
  private readonly plan: TablePlan;
  private readonly columns: TableColumn[] = [];
  /** Columns at the end that look like a stray delimiter. */
  private readonly spares: { column: number; name: string }[] = [];
  private readonly width: number;
  /** A row may stop short of columns at the end that have no name and no values. */
  private readonly leastWidth: number;
  /** In a graph file's table it may stop short of more: all that the graph file does not name. */
  private readonly neededWidth: number;
  private readonly headerLength: number;
  private readonly edgeType?: Attribute | null;
  private dictionary?: ReturnType<typeof parseRecord>;
  private readonly counts = { repeated: 0, nameless: 0, comments: 0, rowlike: 0, firstComment: 0 };
  /** Where the header has no quotes, quotes around `\N` are meant, and make it text. */
  private quotesAll = true;
  private readonly firstPosition: number;

  constructor(
    private readonly file: TextFile,
    private readonly dialect: Dialect,
    private readonly heading: Heading,
    role: Role,
    private readonly graph: GraphBuilder,
  ) {
    const { names, named, rows, titles, header } = heading;
    for (const { line, cells } of titles) {
      graph.note(
        `${file.source.name}:${line}: ${quoted(cells.join(' ').trim())} is above the header, and is left out.`,
      );
    }
    this.row = new RowScanner(dialect, true);
    this.width = names.length;
    this.plan = planTable(file.source.name, heading, role, graph);
    this.headerLength = header ? Buffer.byteLength(header.cells[0]) : -1;
    this.firstPosition = graph.ids.size;
    const used = names.findLastIndex((name, i) => (named && name !== '') || rows.some((row) => row[i]));
    this.leastWidth = Math.max(used + 1, ...this.plan.ids.map(({ column }) => column + 1));
    const sink = graph.rows;
    const needed = this.plan.attributes.findLast(({ name }) => sink?.needed.has(name));
    this.neededWidth = sink ? (needed?.column ?? 0) + 1 : this.leastWidth;
    const attributes = sink ?? (role.holds === 'edges' ? graph.edgeAttributes : graph.vertexAttributes);
    for (const { column, name, declared, zone } of this.plan.attributes) {
      if (dialect.dictionaries && column === this.width - 1) continue;
      // A delimiter at the end of each line is no column, unless a value turns up there.
      const attribute = column < this.leastWidth || sink ? attributes.get(name) : this.spare(column, name);
      if (declared) attribute?.expect(declared);
      if (attribute)
        this.columns.push({
          column,
          attribute,
          spelling: { declared, semicolons: dialect.delimiter === 59, dates: zone ? { zone } : undefined },
        });
    }
    this.edgeType = this.plan.edgeType ? graph.edgeAttributes.get(TYPE_ATTRIBUTE) : undefined;
  }

  async read(): Promise<void> {
    const { file, graph, counts } = this;
    const rowsBefore = graph.edges.rowCount;
    const take = (): void => this.take();
    await readText(file, graph, {
      row: (bytes, at, end, last) => this.row.step(file, take, bytes, at, end, last),
      shape: this.shape(),
    });
    this.noteCounts(graph.edges.rowCount - rowsBefore);

    const { name } = file.source;
    const last = graph.ids.size > this.firstPosition ? graph.ids.id(graph.ids.size - 1) : '';
    if (this.plan.ids.length === 1) warnOfTotals(last, (warning) => graph.warn(`${name}: ${warning}`));
    if (counts.repeated > 0)
      graph.note(`${name}: ${formatCount(counts.repeated, 'row')} with an id seen before. Later values win.`);
    if (counts.nameless > 0) graph.note(`${name}: left out ${formatCount(counts.nameless, 'row')} whose id is \\N.`);
    if (counts.comments > 0) {
      graph[counts.rowlike > 0 ? 'warn' : 'note'](
        `${name}:${counts.firstComment}: took ${formatCount(counts.comments, 'line')} among the rows for comments. ` +
          `If they are rows, pass ${noFlagOf('comments')}.`,
      );
    }
  }

  /** Some edge lists open with their numbers of vertices and edges, a line that cannot be told from an edge for sure. */
  private noteCounts(edgeRows: number): void {
    const { file, graph, heading } = this;
    if (heading.named || edgeRows < 4) return;
    const [vertices, edges] = heading.rows[0]?.map(Number) ?? [];
    // The line itself may have added two vertices, and a vertex with no edge is counted but not listed.
    const least = Math.max(3, graph.ids.size - this.firstPosition - 2);
    if (edges !== edgeRows - 1 || !(vertices >= least)) return;
    graph.warn(
      `${file.source.name}:${heading.firstLine}: "${vertices} ${edges}" is read as an edge. ` +
        'If it counts the vertices and edges, put # before it.',
    );
  }

  private shape(): RowShape | undefined {
    const { graph, plan, dialect, heading, spares, row, edgeType } = this;
    const columns = [...this.columns];
    const shape = shapeOfTable({ plan, dialect, heading, columns, spares }, graph);
    let scanned = -1;
    return (
      shape && {
        ...shape,
        addCell: (column, index, { bytes, start }) => {
          // Scanning undoes escapes in place, so a row is scanned only once.
          if (index !== scanned) row.next(bytes, start, bytes.length, false);
          scanned = index;
          this.addCell(columns[column], index);
        },
        onRows(first, count) {
          if (edgeType && plan.edgeType) for (let i = 0; i < count; i++) edgeType.addValue(first + i, plan.edgeType);
        },
      }
    );
  }

  private spare(column: number, name: string): undefined {
    this.spares.push({ column, name });
  }

  private take(): void {
    const { row, graph, file } = this;
    if (row.comment) return this.countComment();
    if (file.line === this.heading.header?.line) this.quotesAll = row.quoted[0] === 1;
    if (file.line < this.heading.firstLine || this.isBlank()) return;
    if (this.repeatsHeader()) return graph.note(`${file.source.name}: rows that repeat the header are left out.`);
    if (row.fault) return this.rejectShape();
    while (row.count > this.width && row.starts[row.count - 1] === row.ends[row.count - 1]) row.count--;
    if (row.count > this.width || row.count < this.neededWidth) return this.rejectShape();
    if (row.count < this.leastWidth) graph.rows?.countShort();
    if (row.count > this.leastWidth && this.spares.length > 0) this.adoptSpares();
    if (graph.rows) this.describe(graph.rows.add(1));
    else if (this.plan.ids.length === 1) this.takeVertex();
    else this.takeEdge();
  }

  private rejectShape(): void {
    rejectRow(this.row, this.dialect, this.heading, this.plan, this.graph);
  }

  private takeVertex(): void {
    const { graph, row } = this;
    const [id] = this.plan.ids;
    if (this.isMissing(id.column) && row.starts[id.column] < row.ends[id.column]) return void this.counts.nameless++;
    if (this.lacks(id, 'id')) return;
    const { size } = graph.ids;
    const position = this.position(id);
    if (position < size && position >= this.firstPosition) this.counts.repeated++;
    if (position < size && id.type) graph.vertexAttributes.get(TYPE_ATTRIBUTE)?.addValue(position, id.type);
    this.describe(position);
  }

  private takeEdge(): void {
    const { graph, row, plan } = this;
    if (this.lacks(plan.ids[0], 'source') || this.lacks(plan.ids[1], 'target')) return;
    if (this.dialect.dictionaries && !(this.dictionary = parseRecord(row.text(this.width - 1), graph))) return;
    const direction = plan.directionColumn === undefined ? undefined : row.text(plan.directionColumn).toLowerCase();
    if (direction !== undefined && !/^(?:directed|undirected|mutual)$/.test(direction)) {
      return graph.reject(`expected Directed or Undirected but found ${quoted(direction)}`);
    }
    const source = this.position(plan.ids[0]);
    const target = this.position(plan.ids[1]);
    if (direction) return graph.link(source, target, direction === 'directed', (index) => this.describe(index));
    const index = graph.edge(source, target);
    if (index >= 0) this.describe(index);
  }

  private describe(index: number): void {
    const { row, columns } = this;
    for (let i = 0; i < columns.length && columns[i].column < row.count; i++) this.addCell(columns[i], index);
    if (this.plan.edgeType) this.edgeType?.addValue(index, this.plan.edgeType);
    if (this.dictionary) addEntries(this.dictionary, index, this.graph.edgeAttributes);
  }

  private addCell({ column, attribute, spelling }: TableColumn, index: number): void {
    const { row } = this;
    if (this.isMissing(column) && !(row.quoted[column] && spelling.declared === 'text')) return;
    attribute.addBytes(index, row.bytes, this.startOf(column), row.ends[column], spelling);
  }

  private position({ column, type, typeColumn, rest }: IdColumn): number {
    const { row, graph } = this;
    if (typeColumn !== undefined) type = row.text(typeColumn);
    const start = this.startOf(column);
    if (type === undefined && !rest && graph.plainIds) return graph.ids.addBytes(row.bytes, start, row.ends[column]);
    const id = row.bytes.toString('utf8', start, row.ends[column]);
    return graph.vertex(rest ? id + rest.map((other) => row.text(other)).join('') : id, type);
  }

  /** Steps over the apostrophe that keeps a spreadsheet from running a cell. */
  private startOf(column: number): number {
    const { bytes, starts } = this.row;
    const start = starts[column];
    if (bytes[start] !== APOSTROPHE || this.dialect.delimiter === SPACE) return start;
    const cell = this.row.text(column);
    return start + cell.length - unguard(cell).length;
  }

  private isMissing(column: number): boolean {
    const { bytes, starts, ends, quoted } = this.row;
    const start = starts[column];
    const length = ends[column] - start;
    if (length !== 2) return length === 0;
    if (bytes[start] === 92) return bytes[start + 1] === 78 && (!quoted[column] || this.quotesAll);
    return bytes[start] === 78 && bytes[start + 1] === 65 && !quoted[column] && this.dialect.bareNa === true;
  }

  private lacks({ column, typeColumn }: IdColumn, what: string): boolean {
    const untyped = typeColumn !== undefined && (typeColumn >= this.row.count || this.isMissing(typeColumn));
    if (!untyped && !this.isMissing(column)) return false;
    const cause = this.file.source.emptied?.get(this.file.line);
    this.graph.reject(`the ${what}${untyped ? "'s type" : ''} is missing${cause ? ` (${cause})` : ''}`);
    return true;
  }

  private isBlank(): boolean {
    const { count, starts, ends } = this.row;
    for (let i = 0; i < count; i++) if (starts[i] < ends[i]) return false;
    return !this.file.source.emptied?.has(this.file.line);
  }

  /** Files that were joined end to end hold their header several times. */
  private repeatsHeader(): boolean {
    const { row } = this;
    const cells = this.heading.header?.cells;
    if (!cells || row.ends[0] - row.starts[0] !== this.headerLength || row.count !== cells.length) return false;
    const first = cells[0].charCodeAt(0);
    return (!(first < 128) || row.bytes[row.starts[0]] === first) && cells.every((cell, i) => cell === row.text(i));
  }

  private countComment(): void {
    const { row, file, counts, heading, dialect } = this;
    const text = row.text(0);
    const cells = text.split(dialect.delimiter === SPACE ? /[ \t]+/ : String.fromCharCode(dialect.delimiter));
    const fits = cells.length === this.width && /^\S/.test(text);
    // Above the rows, only a line of several such ids is likely to be one of them.
    const above = file.line < (heading.header?.line ?? heading.firstLine);
    if (above ? !fits || !/^[#%]./.test(cells[1] ?? '') : !/^[^\s#%]/.test(text)) return;
    counts.comments++;
    if (fits || (heading.header && cells.length > 1 && dialect.delimiter !== SPACE)) counts.rowlike++;
    counts.firstComment ||= file.line;
  }

  private adoptSpares(): void {
    const { graph, row, spares, columns } = this;
    const at = spares.findIndex(({ column }) => column < row.count && !this.isMissing(column));
    if (at < 0) return;
    const [{ column, name }] = spares.splice(at, 1);
    const forEdges = this.plan.ids.length === 2;
    const weight = forEdges && column === 2 && !this.heading.named && !Number.isNaN(Number(row.text(column)));
    const attribute = (forEdges ? graph.edgeAttributes : graph.vertexAttributes).get(weight ? 'weight' : name);
    if (attribute) columns.push({ column, attribute, spelling: { semicolons: this.dialect.delimiter === 59 } });
    columns.sort((a, b) => a.column - b.column);
    this.adoptSpares();
  }
}
