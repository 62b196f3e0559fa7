// Builds dist/: the sources file for file, the WebAssembly kernel, and with --types the declarations.
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });

const sources = ['lib', 'extract', 'execute', 'apps']
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
  .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts') && !file.includes('assembly'));
await build({ entryPoints: ['index.ts', ...sources], outdir: 'dist', outbase: '.', format: 'esm', target: 'node20' });

if (process.argv.includes('--types')) {
  const tsc = ['node_modules/typescript/bin/tsc', '--emitDeclarationOnly', '--incremental', 'false'];
  execFileSync(process.execPath, [...tsc, '--tsBuildInfoFile', 'null'], { stdio: 'inherit' });
}
