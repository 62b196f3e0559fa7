import { isUtf8 } from 'node:buffer';
import { InputError } from './errors.js';

/** YAML fixes how an encoding is told: by a byte-order mark, or by the zero byte beside a first ASCII character. */
export function yamlText(bytes: Buffer, file: string, kind: 'query' | 'graph file'): string {
  const start = bytes.toString('hex', 0, 2);
  const encoding = /^(feff|00..)/.test(start) ? 'utf-16be' : /^(fffe|..00)/.test(start) ? 'utf-16le' : 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes);
  const damage = encoding === 'utf-8' && isUtf8(bytes) ? text.indexOf('\0') : text.search(/[\0\ufffd]/);
  if (damage < 0) return text;
  const line = text.slice(0, damage).split(/\r\n?|\n/).length;
  throw new InputError(`${file}:${line}: this line is not UTF-8 or UTF-16 text. Save the ${kind} as UTF-8.`);
}
