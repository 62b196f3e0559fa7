import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, readdirSync, renameSync } from 'node:fs';

const SOURCE = 'execute/kernel/assembly';
const CACHE = 'node_modules/.cache/vicinity';
// Code in a shared memory must leave no data there: no assertions, and no runtime.
const FLAGS =
  '-O3 --noAssert --use abort= --runtime stub --enable threads --importMemory --sharedMemory --noExportMemory';

/**
 * The WebAssembly kernel, compiled from AssemblyScript. The compiler is slow to start, so its output is cached.
 * @returns {Promise<Buffer>}
 */
export async function compileKernel() {
  const hash = createHash('sha256').update(FLAGS);
  for (const file of readdirSync(SOURCE).sort()) hash.update(readFileSync(`${SOURCE}/${file}`));
  const path = `${CACHE}/${hash.digest('hex')}.wasm`;
  if (!existsSync(path)) {
    const asc = await import('assemblyscript/asc');
    const draft = `${path}.${process.pid}`;
    mkdirSync(CACHE, { recursive: true });
    const memory = ['--initialMemory', '1', '--maximumMemory', '65536'];
    const { error } = await asc.main([`${SOURCE}/index.ts`, '-o', draft, ...FLAGS.split(' '), ...memory], {
      stderr: process.stderr,
    });
    if (error) throw error;
    renameSync(draft, path);
  }
  return readFileSync(path);
}
