import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { LineCounter, isAlias, isMap, isNode, isScalar, isSeq, parseDocument } from 'yaml';
import { InputError, messageOf } from '../../base/errors.js';
import { yamlText } from '../../base/yaml-text.js';
import { explainReadError } from '../files/source.js';
import type { KeyPath } from './description.js';

/** A description that has not been checked. */
export interface Written {
  value: unknown;
  /** Where its paths start. */
  folder: string;
  /** The file and line of a key, or of the nearest key above it that is there. */
  placeOf(path: KeyPath): string;
}

export function loadDescription(source: string | object): Written {
  if (typeof source !== 'string')
    return { value: source, folder: '.', placeOf: (path) => ['graph', ...path].join('.') };
  let bytes: Buffer;
  try {
    bytes = readFileSync(source);
  } catch (error) {
    throw explainReadError(error, source);
  }
  const lineCounter = new LineCounter();
  const document = parseDocument(yamlText(bytes, source, 'graph file'), {
    lineCounter,
    prettyErrors: false,
    merge: true,
  });
  const placeAt = (offset: number): string => `${source}:${Math.max(1, lineCounter.linePos(offset).line)}`;
  const malformed = (offset: number, fault: string): InputError =>
    new InputError(`${placeAt(offset)}: ${fault.replace(/\.$/, '')}. Mend the line.`, { code: 'bad-graph-file' });
  const [fault] = document.errors;
  if (fault) throw malformed(fault.pos[0], fault.message);

  const placeOf = (path: KeyPath): string => {
    let node: unknown = document.contents;
    let offset = 0;
    for (const key of path) {
      if (isAlias(node)) node = node.resolve(document);
      const pair = isMap(node) && node.items.find((item) => isScalar(item.key) && String(item.key.value) === key);
      node = pair ? pair.value : isSeq(node) ? node.items[Number(key)] : undefined;
      const mark = pair ? pair.key : node;
      if (isNode(mark)) offset = mark.range?.[0] ?? offset;
    }
    return placeAt(offset);
  };
  try {
    return { value: document.toJS(), folder: dirname(source), placeOf };
  } catch (error) {
    throw malformed(0, messageOf(error));
  }
}
