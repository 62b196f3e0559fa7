/*
 * Finds the run directory of a job, or makes it. A new one is built under another name and renamed, so of two commands
 * that start together one wins and both follow its plan. A damaged one is written again in place, and keeps the
 * results that fit the new plan.
 */
import { copyFileSync, existsSync, mkdirSync, readFileSync, readdirSync } from 'node:fs';
import { realpathSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { warnOfLargeSubgraphs } from '../../../extract/plan/long-runs.js';
import { PlanFile } from '../../../extract/plan/plan-file.js';
import { atExit } from '../../../lib/base/cleanup.js';
import { DamageError, InputError, explainWriteError } from '../../../lib/base/errors.js';
import { commitDraft, draftOf } from '../../../lib/disk/atomic-file.js';
import type { Graph } from '../../../lib/graph/graph.js';
import { formatCount } from '../../../lib/base/sizes.js';
import type { Task } from '../../../lib/base/task.js';
import { pinVersion } from '../../../lib/store/files/pins.js';
import { leadColumns } from '../../bin/subgraph-runner.js';
import { checkPolicy } from '../../job/check-policy.js';
import { paramsAsJson } from '../../program/params.js';
import type { Job } from '../../job/job.js';
import { checkPacking, makePlan, reportOversized } from '../../job/plan.js';
import { executorBytes, firstExecutor } from '../../job/resources.js';
import type { NarrowedJob } from '../../job/run-since.js';
import { binStamp } from '../../results/bin-stamp.js';
import { encodeChangedRoots, readChangedRoots } from './changed-roots.js';
import { addressOf } from './graph-address.js';
import { RunDirectory } from './run-directory.js';
import { NAMES, RUN_FORMAT, type RunManifest, checkPages, digestOf } from './run-files.js';
import { keepScratch, publishFile, sha256, writeManifest } from './run-files.js';
import type { WorkDir } from './work-dir.js';

/** Unless the user sizes the bins, there are up to this many, so that there is something to resume and to share out. */
const MOST_SHARES = 32;
const LEAST_SUBGRAPHS_PER_SHARE = 64;

interface Prepared {
  directory: RunDirectory;
  left: number[];
}

type Resources = RunManifest['plannedWith'];
type Planned = Pick<RunManifest, 'plan' | 'planDigest' | 'plannedWith' | 'executorBytes' | 'stamps'>;

/** Returns the job's directory, with the store's version pinned, and the bins that are left to run. */
export async function prepareDirectory(job: Job | NarrowedJob, workDir: WorkDir): Promise<Prepared> {
  const { idleBytes } = firstExecutor(job.task);
  job.task.reserved += idleBytes;
  try {
    return await findOrMake(await asFirstStarted(job, workDir), workDir);
  } finally {
    job.task.reserved -= idleBytes;
  }
}

/**
 * A built-in program's code changes with each version of Vicinity, and so would its job's directory. Where another
 * version left the same job unfinished, this gives the job with that version's code, which the directory holds.
 */
async function asFirstStarted<J extends Job>(job: J, workDir: WorkDir): Promise<J> {
  if (job.program.origin !== 'built-in' || workDir.isRemote) return job;
  const graph = await job.openGraph();
  const own = identify(job, graph);
  const names = readdirSync(workDir.path).filter((name) => name.startsWith(`${job.program.name}-`));
  if (names.includes(nameOf(own))) return job;
  for (const name of names) {
    try {
      const directory = RunDirectory.open(workDir, name);
      const params = withoutNewParams(job.program, directory.manifest.program.params);
      const earlier = { ...job, program: { ...job.program, params, bundlePath: directory.bundlePath } };
      const isSame =
        !directory.manifest.program.own &&
        nameOf(identify(earlier, graph)) === name &&
        directory.manifest.program.columns.join() === own.program.columns.join();
      if (!isSame || (await directory.published()).size === directory.binCount) continue;
      job.task.note(`Resuming ${directory.shown} with the version of ${job.program.name} that started it.`);
      return earlier;
    } catch (error) {
      // Another job's directory may be damaged, or have a later format.
      if (!(error instanceof DamageError || error instanceof InputError)) throw error;
    }
  }
  return job;
}

/** A parameter that an earlier version lacked asks for what that did, as long as it is left at its default. */
function withoutNewParams({ params, definition }: Job['program'], earlier: object): Job['program']['params'] {
  const isNeeded = ([name, value]: [string, unknown]): boolean =>
    Object.hasOwn(earlier, name) || value !== definition.params?.[name];
  return Object.fromEntries(Object.entries(params).filter(isNeeded));
}

function nameOf({ program, job }: Pick<RunManifest, 'job' | 'program'>): string {
  return `${program.name.replace(/[^\w-]/g, '_').slice(0, 40)}-${job.slice(0, 24)}`;
}

async function findOrMake(job: Job | NarrowedJob, workDir: WorkDir): Promise<Prepared> {
  const { options, task } = job;
  const plannedWith = resourceOptions(job);
  const policy = checkPolicy(options);
  const graph = await job.openGraph();
  const identity = identify(job, graph);
  const name = nameOf(identity);
  const path = join(workDir.path, name);
  const current = { ...identity, policy, ...addressOf(graph.ref, join(realpathSync(workDir.path), name)) };

  await workDir.pull(`${name}/${NAMES.manifest}`);
  // A directory that appears after this is another command's, and is not to be written over.
  const existed = existsSync(path);
  const stored = existed ? await task.phase('resume', () => readStored(workDir, name, identity.job, task)) : undefined;
  const resized = stored ? changedOptions(stored.plannedWith, plannedWith) : [];
  // Subgraphs that were left out may fit the bins that this command allows.
  if (!stored || (stored.plan.oversized > 0 && (options.oversized !== 'skip' || resized.length > 0))) {
    const planPath = task.scratchPath('plan');
    const planned = await task.phase('plan', () => planJob(job, identity.job, planPath));
    if (options.oversized !== 'skip') reportOversized(planned.plan, options, task);
    if (planned.plan.oversized !== stored?.plan.oversized) {
      const changed = 'findChanges' in job ? await encodeChangedRoots(job) : undefined;
      const manifest = { ...current, ...planned, changedDigest: changed && sha256(changed) };
      const write = (folder: string): void => writeFiles(folder, manifest, { planPath, changed }, job, graph);
      await task.phase('prepare', async () => {
        if (existed) write(path);
        else create(path, write);
        const files = [NAMES.program, NAMES.plan(manifest.planDigest), NAMES.graph, NAMES.changedRoots];
        for (const file of files) if (existsSync(join(path, file))) await workDir.push(`${name}/${file}`);
      });
    }
  } else if (resized.some((option) => option !== 'memory')) {
    task.note(
      `Keeping the ${formatCount(stored.stamps.length, 'bin')} in ${workDir.show(path)}. Delete it to pack them anew.`,
    );
  }
  const { manifest } = RunDirectory.open(workDir, name);
  reportOversized(manifest.plan, options, task);
  const directory = new RunDirectory(workDir, name, { ...manifest, ...current });
  writeManifest(path, directory.manifest);
  for (const file of [NAMES.binCount, NAMES.manifest]) await workDir.push(`${name}/${file}`);
  if (graph.ref.kind === 'published') directory.secret = graph.ref.secret;
  pinVersion(graph.ref, realpathSync(path));
  return { directory, left: await task.phase('resume', () => directory.unfinished(task, plannedWith.memory)) };
}

/** The options that are given now, and were not given so before. */
function changedOptions(before: Resources, now: Resources): string[] {
  return (Object.keys(now) as (keyof Resources)[]).filter((key) => now[key] !== undefined && now[key] !== before[key]);
}

function resourceOptions({ options, task }: Job): Resources {
  const { binSize, packing } = checkPacking(options);
  return {
    memory: options.memory === undefined ? undefined : task.memory,
    binSize: options.binSize === undefined ? undefined : binSize,
    maxSubgraphs: options.maxSubgraphs,
    packing,
  };
}

function identify(
  { program, query, options }: Job,
  graph: Graph,
): Pick<RunManifest, 'job' | 'program' | 'fingerprint'> {
  const { name, own, definition } = program;
  const params = paramsAsJson(program.params);
  const { fingerprint, ref } = graph;
  const digest = sha256(readFileSync(program.bundlePath));
  const since = options.since === undefined ? null : [options.since, ref.kind === 'store' && ref.version];
  return {
    job: sha256(JSON.stringify([RUN_FORMAT, digest, params, query.description, since, fingerprint])),
    program: {
      name,
      own,
      digest,
      params,
      columns: [...leadColumns(query.shape), ...(definition.columns ?? [])],
      types: definition.types,
    },
    fingerprint,
  };
}

/** The manifest of an earlier run, if all that it left is sound, apart from its results. */
async function readStored(workDir: WorkDir, name: string, key: string, task: Task): Promise<RunManifest | undefined> {
  const path = join(workDir.path, name);
  try {
    mkdirSync(join(path, NAMES.results), { recursive: true });
  } catch (error) {
    throw explainWriteError(error, path);
  }
  if (!existsSync(join(path, NAMES.manifest))) return undefined;
  try {
    const { manifest, planPath } = await RunDirectory.fetch(workDir, name);
    if (manifest.job !== key) return undefined;
    readChangedRoots(path, manifest);
    await checkPages(planPath, task);
    if (!manifest.store && !manifest.published) {
      await workDir.pull(`${name}/${NAMES.graph}`);
      await checkPages(join(path, NAMES.graph), task);
    }
    return manifest;
  } catch (error) {
    if (!(error instanceof DamageError)) throw error;
    task.note(
      `${workDir.show(path)} has a damaged file, so the run is planned again. Finished bins are kept where they still fit.`,
    );
    return undefined;
  }
}

async function planJob(job: Job, key: string, planPath: string): Promise<Planned> {
  const { options, task } = job;
  const graph = await job.openGraph();
  const selection = await job.select();
  await warnOfLargeSubgraphs(graph, selection, job.program.definition.secondsPerVertex, task);
  const sized = options.binSize !== undefined || options.maxSubgraphs !== undefined;
  const shares = Math.max(1, Math.min(MOST_SHARES, Math.floor(selection.count / LEAST_SUBGRAPHS_PER_SHARE)));
  const plan = await makePlan(
    graph,
    selection,
    { ...checkPacking(options), shares: sized ? 1 : shares },
    planPath,
    task,
  );
  const file = new PlanFile(planPath);
  try {
    return {
      plan,
      planDigest: digestOf(planPath),
      plannedWith: resourceOptions(job),
      executorBytes: executorBytes(graph, selection),
      stamps: plan.bins.map((_, index) => binStamp(key, file.bin(index).subgraphs)),
    };
  } finally {
    file.close();
  }
}

function writeFiles(
  folder: string,
  manifest: RunManifest,
  { planPath, changed }: { planPath: string; changed?: string },
  { program }: Job,
  { ref }: Graph,
): void {
  const planName = NAMES.plan(manifest.planDigest);
  mkdirSync(join(folder, NAMES.results), { recursive: true });
  publishFile(join(folder, NAMES.program), (draft) => copyFileSync(program.bundlePath, draft));
  publishFile(join(folder, planName), (draft) => keepScratch(planPath, draft));
  if (ref.kind === 'file') publishFile(join(folder, NAMES.graph), (draft) => keepScratch(ref.path, draft));
  if (changed) publishFile(join(folder, NAMES.changedRoots), (draft) => writeFileSync(draft, changed));
  writeManifest(folder, manifest);
  for (const name of readdirSync(folder)) {
    if (/^plan-\w+$/.test(name) && name !== planName) rmSync(join(folder, name), { force: true });
  }
}

function create(path: string, write: (folder: string) => void): void {
  const workDir = dirname(path);
  const draft = draftOf(path);
  const remove = (folder: string): void => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  const withdraw = atExit(() => remove(draft));
  try {
    write(draft);
    commitDraft(draft, path);
  } catch (error) {
    if (!existsSync(path)) throw explainWriteError(error, workDir);
    return;
  } finally {
    remove(draft);
    withdraw();
  }
  // These are from commands that were killed, or have lost to this one.
  for (const name of readdirSync(workDir)) {
    try {
      if (name.includes(`${basename(path)}.`) && name.endsWith('.part')) remove(join(workDir, name));
    } catch {
      // Its command is still writing to it, and removes it itself.
    }
  }
}
