import { accessSync, constants, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError, explainWriteError } from '../../lib/base/errors.js';
import { flagOf } from '../../lib/base/option-names.js';
import { writeOutput } from '../../lib/disk/output-file.js';
import { formatCount } from '../../lib/base/sizes.js';
import type { Job, Outcome, RunStats } from '../job/job.js';
import { columnSection, rowTable } from './column-section.js';
import { describeFilters, describeQuery, describeStart } from './describe-query.js';
import { describeParams, shorten } from './display.js';
import { type Markup, markup } from './markup.js';
import { htmlDocument } from './document.js';
import { MOST_CHARTS, summarizeRows } from './summarize-rows.js';
import { binSection, phaseSection, superstepSection } from './work-sections.js';

const FAILURES_SHOWN = 10;

type Finished = Outcome & { stats: RunStats };
type Reported = Pick<Job, 'program' | 'query' | 'options' | 'task' | 'openGraph'> & {
  /** The graph's store or files, as the user named them. */
  input?: readonly string[];
};

/** Checks `path` now, so that no long run is wasted, and returns the function that writes a run's report there. */
export function prepareReport(path: string, job: Reported): (outcome: Finished) => Promise<void> {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw new InputError(`${flagOf('report')} ${path}: that is a folder. Name a file.`);
    accessSync(existing && !existing.isFile() ? path : dirname(path), constants.W_OK);
  } catch (error) {
    throw explainWriteError(error, path);
  }
  return (outcome) =>
    job.task.phase('report', () => writeOutput(path, async (write) => write(await reportPage(job, outcome))));
}

async function reportPage(job: Reported, { results, stats, plan }: Finished): Promise<string> {
  const { numeric, more, first } = await summarizeRows(results, job.task);
  const { supersteps = [] } = stats;
  const body = markup`${header(job, stats, await describeGraph(job))}
${numeric.map((column) => columnSection(column, results.rowCount))}
${more && markup`<p class="notice">Only the first ${MOST_CHARTS} numeric columns are shown.</p>`}
${numeric.length === 0 && first.rows.length > 0 && markup`<section><h2>First rows</h2>${rowTable(first)}</section>`}
<div class="pair">
${plan && plan.bins.length > 0 && binSection(plan)}
${supersteps.length > 0 && superstepSection(supersteps)}
${phaseSection(stats)}
</div>`;
  return htmlDocument('report', `Run of ${job.program.name}`, body);
}

async function describeGraph({ input, openGraph }: Reported): Promise<string> {
  const { ref, vertexCount, edgeCount, directed } = await openGraph();
  const names = input ?? (ref.kind === 'store' ? [ref.path] : []);
  const size = `${formatCount(vertexCount, 'vertex', 'vertices')}, ${formatCount(edgeCount, directed ? 'arc' : 'edge')}`;
  return names.length > 0 ? `${shorten(names.join(', '))} (${size})` : size;
}

function header({ program, query, options }: Reported, stats: RunStats, graph: string): Markup {
  const { rows, subgraphs, superstepCount, version, oversized, failures } = stats;
  const facts = [
    formatCount(rows, 'row'),
    ...(superstepCount === undefined
      ? [formatCount(subgraphs, 'subgraph'), ...describeQuery(query)]
      : [formatCount(superstepCount, 'superstep'), ...describeFilters(query)]),
    ...describeParams(program.params),
    ...(version === undefined ? [] : [`store version ${version}`]),
  ];
  const failed = failures
    .slice(0, FAILURES_SHOWN)
    .map(({ id, message }) => markup`<br>${shorten(`${id}: ${message}`)}`);
  return markup`<header>
<h1><small>Run of</small> ${program.name}</h1>
<p class="quiet">${program.definition.description}</p>
<p id="input"><span class="quiet">Graph</span> ${graph}</p>
<p id="query"><span class="quiet">Query</span> ${typeof options.query === 'string' && `${options.query}: `}${describeStart(query)}</p>
<ul class="facts">${facts.map((fact) => markup`<li>${fact}</li>`)}</ul>
${oversized > 0 && markup`<p class="notice">Skipped ${formatCount(oversized, 'subgraph')} that fit no bin.</p>`}
${failures.length > 0 && markup`<p class="notice">Skipped ${formatCount(failures.length, 'subgraph')} on which the program failed.${failed}</p>`}
</header>`;
}
