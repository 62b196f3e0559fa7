import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// Imports run one way: apps > index.ts > execute > extract > lib.
const zones = [
  { target: './lib', from: ['./extract', './execute', './apps', './index.ts'] },
  { target: './extract', from: ['./execute', './apps', './index.ts'] },
  { target: './execute', from: ['./apps', './index.ts'] },
  { target: './index.ts', from: './apps' },
  { target: './apps', from: ['./lib', './extract', './execute'], message: 'Apps use the public API alone.' },
];

export default tseslint.config(
  { ignores: ['dist', 'bench/data', 'test/fixtures'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: { eqeqeq: ['error', 'smart'], '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] },
  },
  {
    files: ['index.ts', '{lib,extract,execute,apps}/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { zones }],
      'no-restricted-syntax': ['error', { selector: 'ExportAllDeclaration', message: 'List exports by hand.' }],
    },
  },
  // AssemblyScript has exact 64-bit literals, and its == never converts.
  { files: ['**/assembly/*.ts'], rules: { eqeqeq: 'off', 'no-loss-of-precision': 'off' } },
);
