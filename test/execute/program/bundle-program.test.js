import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { run } from '../../../dist/index.js';
import { KITE, edgeFile, folder } from '../../support/files.js';
import { needs } from '../../support/needs.js';

const INSTALLED = join(import.meta.dirname, '../../../node_modules');

const program = (imports, body) =>
  `import { defineProgram } from 'vicinity';\n${imports}\nexport default defineProgram({ run(g) { ${body} } });`;
const runIn = (project, options, edges = KITE) =>
  run(join(project, 'program.ts'), edgeFile(edges), { root: 'c', workers: 2, ...options }).toArray();

test.serial("graphology's library runs in a program, from the user's own copy outside the project", async (t) => {
  const project = folder({
    'program.ts': program(
      "import { connectedComponents, stronglyConnectedComponents } from 'graphology-components';",
      `const graph = g.toGraphology();
       const strong = g.directed ? stronglyConnectedComponents(graph).length : undefined;
       graph.dropNode(g.id(g.root));
       return { parts: connectedComponents(graph).map((part) => part.sort()), strong };`,
    ),
  });
  for (const name of ['graphology-components', 'graphology-indices', 'graphology-utils']) {
    cpSync(join(INSTALLED, name), join(project, 'node_modules', name), { recursive: true });
  }
  for (const name of ['mnemonist', 'obliterator'])
    symlinkSync(join(INSTALLED, name), join(project, 'node_modules', name));
  const parts = [['a', 'b'], ['d']];
  t.deepEqual(await runIn(project), [{ id: 'c', parts, strong: undefined }]);
  t.deepEqual(await runIn(project, { directed: true }), [{ id: 'c', parts, strong: 2 }]);
});

needs('roaring').serial('packages and local files find the data beside them, and native addons load', async (t) => {
  const readBeside = "readFileSync(new URL('data.txt', import.meta.url), 'utf8')";
  const project = folder({
    'node_modules/old/index.js': "module.exports = Object.assign({}, { old: require('inner') });",
    'node_modules/inner/index.js': "module.exports = require('fs').readFileSync(`${__dirname}/data.txt`, 'utf8');",
    'node_modules/inner/data.txt': 'commonjs',
    'node_modules/@new/esm/package.json': '{ "type": "module", "exports": { "import": "./main.js" } }',
    'node_modules/@new/esm/main.js': `import { readFileSync } from 'node:fs'; export default await ${readBeside};`,
    'node_modules/@new/esm/data.txt': 'module',
    'parts/local.ts': `import { readFileSync } from 'node:fs'; export const local: string = ${readBeside};`,
    'parts/data.txt': 'local',
    'settings.json': '{ "limit": 3 }',
    'program.ts': program(
      `import { old } from 'old'; import esm from '@new/esm'; import { local } from './parts/local.js';
       import settings from './settings.json'; import { RoaringBitmap32 } from 'roaring';`,
      'return { old, esm, local, ...settings, native: new RoaringBitmap32(g.neighbors(g.root)).size };',
    ),
  });
  symlinkSync(join(INSTALLED, 'roaring'), join(project, 'node_modules/roaring'));
  t.deepEqual(await runIn(project), [{ id: 'c', old: 'commonjs', esm: 'module', local: 'local', limit: 3, native: 3 }]);
});

test.serial('an error in a local file names its own line', async (t) => {
  const project = folder({
    'parts/fail.ts': 'type Unused = 1;\n\nexport function fail(): never {\n  throw new Error(import.meta.filename);\n}',
    'program.ts': program("import { fail } from './parts/fail.js';", 'fail();'),
  });
  const path = join(project, 'parts/fail.ts');
  const { message } = await t.throwsAsync(runIn(project), { name: 'ProgramError' });
  t.true(message.includes(`${path}:4:9: ${path}`), message);
});

test.serial('a missing package and a broken addon each come with a remedy', async (t) => {
  const importing = (name) => folder({ 'addon.node': 'no code', 'program.ts': program(`import '${name}';`, '') });
  await t.throwsAsync(runIn(importing('absent')), { name: 'InputError', message: /program\.ts:2:8.*install it/ });
  await t.throwsAsync(runIn(importing('./addon.node')), { name: 'InputError', message: /addon\.node.*npm rebuild/ });
});
