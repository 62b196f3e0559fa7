import { createReadStream } from 'node:fs';
import { InputError, codeOf, messageOf } from '../../lib/errors.js';
import { formatSize } from '../../lib/sizes.js';

export async function readText(path: string, limit: number): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of createReadStream(path)) {
      if ((size += chunk.length) > limit) throw new InputError(`it is over ${formatSize(limit)}`);
      chunks.push(chunk);
    }
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${codeOf(error) === 'ENOENT' ? 'no such file' : messageOf(error)}.`);
  }
  const bytes = Buffer.concat(chunks);
  return new TextDecoder(bytes[0] === 255 ? 'utf-16le' : bytes[0] === 254 ? 'utf-16be' : 'utf-8').decode(bytes);
}
