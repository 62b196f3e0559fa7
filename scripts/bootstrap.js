// Makes a fresh clone ready: installs the packages if they are absent, then builds.
import { execFileSync, execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const cwd = fileURLToPath(new URL('..', import.meta.url));
if (existsSync(`${cwd}/node_modules/esbuild`)) {
  execFileSync(process.execPath, ['scripts/build.js'], { cwd, stdio: 'inherit' });
} else {
  // Installing ends with the package's own prepare script, which builds.
  execSync('npm ci --include=dev', { cwd, stdio: 'inherit' });
}
