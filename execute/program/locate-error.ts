import { readFileSync, realpathSync } from 'node:fs';
import { SourceMap, type SourceMapPayload, type SourceMapping } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { distPath } from '../../lib/dist-path.js';
import { codeOf } from '../../lib/errors.js';

const MAP_MARK = '//# sourceMappingURL=data:application/json;base64,';

/** What a program threw, after the user's own file and line if its stack shows them: `/a/b.ts:7:11: TypeError: ...`. */
export function describeThrown(thrown: unknown, bundlePath?: string): string {
  if (!(thrown instanceof Error)) return String(thrown);
  const place = bundlePath && locate(thrown.stack ?? '', bundlePath);
  const name = thrown.name === 'Error' || thrown.name === 'InputError' ? '' : `${thrown.name}: `;
  return `${place ? `${place}: ` : ''}${name}${thrown.message}${remedyFor(thrown)}`;
}

/** For what goes wrong when a package is loaded from where it is installed. */
function remedyFor(error: Error): string {
  if (/did not self-register|non context-aware/i.test(error.message)) {
    return ' This native addon cannot be loaded on several threads. Update it, or pass --in-process.';
  }
  const code = codeOf(error) ?? '';
  if (code === 'ERR_DLOPEN_FAILED') return ' Build the addon for this machine and Node, with "npm rebuild".';
  if (!code.endsWith('MODULE_NOT_FOUND')) return '';
  return '\nInstall it beside the program, at the same path on every machine that runs it.';
}

const maps = new Map<string, { map: SourceMap; root: string; url: string } | undefined>();

function mapOf(bundlePath: string): ReturnType<typeof maps.get> {
  if (!maps.has(bundlePath)) {
    const code = readFileSync(bundlePath, 'latin1');
    const at = code.lastIndexOf(MAP_MARK);
    if (at < 0) return undefined;
    const payload = JSON.parse(Buffer.from(code.slice(at + MAP_MARK.length), 'base64').toString()) as SourceMapPayload;
    const url = pathToFileURL(realpathSync(bundlePath)).href;
    maps.set(bundlePath, { map: new SourceMap(payload), root: payload.sourceRoot, url });
  }
  return maps.get(bundlePath);
}

function locate(stack: string, bundlePath: string): string | undefined {
  const bundle = mapOf(bundlePath);
  if (!bundle) return undefined;
  const places: string[] = [];
  for (const frame of stack.split('\n')) {
    const position = frame.includes(bundle.url) && /:(\d+):(\d+)\)?$/.exec(frame);
    if (!position) continue;
    const entry = bundle.map.findEntry(Number(position[1]) - 1, Number(position[2]) - 1) as Partial<SourceMapping>;
    if (entry.originalSource === undefined || entry.originalSource.startsWith('in-place:')) continue;
    const path = fileURLToPath(new URL(entry.originalSource, bundle.root));
    if (!path.startsWith(distPath('')))
      places.push(`${path}:${Number(entry.originalLine) + 1}:${Number(entry.originalColumn) + 1}`);
  }
  return places.find((place) => !place.includes('node_modules')) ?? places[0];
}
