import { existsSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { until, vicinity } from './cli.js';
import { edgeFile, folder } from './files.js';

/** 60 vertices, each joined to a few of the next. */
export const RING = edgeFile(
  Array.from({ length: 60 }, (_, v) => [1, 2, 3 + (v % 5)].map((step) => [v, (v + step) % 60])).flat(),
);

const PROGRAM = `
import { existsSync, renameSync, writeFileSync } from 'node:fs';
import { defineProgram } from 'vicinity';
const gate = process.env.GATE;
let calls = 0;
export default defineProgram({
  params: { scale: 1 },
  run(g, { params, random }) {
    if (gate && ++calls > 25 && existsSync(gate)) {
      writeFileSync(gate + '.draft', String(process.pid));
      renameSync(gate + '.draft', gate + '.reached');
      while (existsSync(gate)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
    }
    return { edges: g.edgeCount * params.scale, draw: random() };
  },
});`;

export const GATED_PROGRAM = join(folder({ 'gated.js': PROGRAM }), 'gated.js');

let undisturbed;

/** The rows of the gated program from a plain local run in one bin. */
export async function undisturbedRows() {
  const { stdout } = await (undisturbed ??= vicinity(['run', GATED_PROGRAM, RING, '--workers', 1]));
  if (stdout.split('\n').length !== 62) throw new Error(`The undisturbed run gave: ${stdout}`);
  return stdout;
}

/**
 * A job of six bins that can be held in the middle of a run. An executor that was started with `env` stops in its
 * third bin until the gate is opened, so a test can strike at a known moment and need not guess at times.
 */
export function gatedJob(graph = RING) {
  const [home, scratch] = [folder({ gate: '' }), folder()];
  const [gate, reached, workDir, statsPath] = ['gate', 'gate.reached', 'work', 'stats'].map((name) => join(home, name));
  return {
    workDir,
    scratch,
    env: { GATE: gate, TMPDIR: scratch },
    args: ['run', GATED_PROGRAM, graph, '--workers', 1, '--max-subgraphs', 10, '--stats', statsPath],
    stats: () => JSON.parse(readFileSync(statsPath, 'utf8')),
    runDirectory: () => join(workDir, readdirSync(workDir)[0]),
    /** Waits for an executor to reach the gate, and gives its process id. */
    async held() {
      const pid = Number(await until(() => existsSync(reached) && readFileSync(reached, 'utf8')));
      rmSync(reached);
      return pid;
    },
    open: () => rmSync(gate),
  };
}

/** A process that has ended counts as gone, even if nobody has collected it. */
export function isGone(pid) {
  try {
    process.kill(pid, 0);
    return existsSync('/proc/self') && /\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'latin1'));
  } catch {
    return true;
  }
}
