import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { runInThisContext } from 'node:vm';
import { distPath } from '../../lib/base/dist-path.js';
import type { VertexProgram } from './define-vertex-program.js';
import type { Program } from './define-program.js';

/** How a built-in program's bundle ends. It imports nothing. */
const EXPORT = /^export \{\s+(\w+) as default\s+\};\s*$/m;

const builtIn = new Map<string, Program | VertexProgram>();

/** The default export of a bundled program. */
export async function importProgram(bundlePath: string): Promise<Program | VertexProgram> {
  if (dirname(bundlePath) === distPath('apps')) return builtIn.get(bundlePath) ?? evaluate(bundlePath);
  const module = (await import(pathToFileURL(bundlePath).href)) as { default?: Program & { default?: Program } };
  // A CommonJS file's `exports.default` arrives one level down.
  return (module.default?.default ?? module.default) as Program;
}

/** As a script. Starting Node's loader of ES modules would take each thread several times as long. */
function evaluate(bundlePath: string): Program | VertexProgram {
  const body = readFileSync(bundlePath, 'utf8').replace(EXPORT, 'return $1;');
  const program = runInThisContext(`(function () {'use strict';${body}})()`, pathToFileURL(bundlePath).href) as Program;
  builtIn.set(bundlePath, program);
  return program;
}
