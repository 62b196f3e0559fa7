// Makes a fresh clone ready: installs the packages if they are absent, then builds.
import { execFileSync, execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const cwd = fileURLToPath(new URL('..', import.meta.url));
if (existsSync(`${cwd}/node_modules/esbuild`)) {
  execFileSync(process.execPath, ['scripts/build.js'], { cwd, stdio: 'inherit' });
} else {
  // Installing ends with the package's own prepare script, which builds. With ROCKSDB set, that package's install script
  // keeps its prebuilt binary, and does not spend half an hour compiling what mend-rocksdb.js makes needless.
  execSync('npm ci --include=dev', { cwd, stdio: 'inherit', env: { ...process.env, ROCKSDB: 'prebuilt' } });
}
