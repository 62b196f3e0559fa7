/*
 * RocksDB passes over a table file's properties block when it fails its checksum, and then crashes the process for the
 * want of it. So that block, and the footer and meta index that lead to it, are checked before a database is opened.
 *
 * The footer is a byte for the kind of checksum, the handles of the meta index and the index, padding, a version and
 * a magic number. A handle is two varints: offset and length. A block is followed by a byte and its masked CRC-32C.
 */
import { closeSync, existsSync, fstatSync, openSync, readSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { damaged } from '../pages/pages.js';

const FOOTER_BYTES = 53;
const TRAILER_BYTES = 5;
const MAGIC = 0x88e241b785f4cff7n;
const CRC32C = 1;
/** The end of the key `rocksdb.properties`, whose start may be shared with the key before it. */
const PROPERTIES = 'properties';

export function checkTableFiles(directory: string): void {
  for (const name of existsSync(directory) ? readdirSync(directory) : []) {
    if (!name.endsWith('.sst')) continue;
    let descriptor: number;
    try {
      descriptor = openSync(join(directory, name), 'r');
    } catch {
      // A writer's compaction has removed it, or RocksDB is about to report the same fault.
      continue;
    }
    try {
      if (!isSound(descriptor)) throw damaged(directory, `the end of ${name}`);
    } finally {
      closeSync(descriptor);
    }
  }
}

/** A file with no magic number is still being written, or is one that RocksDB refuses by itself. */
function isSound(descriptor: number): boolean {
  const end = fstatSync(descriptor).size - FOOTER_BYTES;
  const read = (offset: number, length: number): Buffer => {
    const bytes = Buffer.alloc(length);
    readSync(descriptor, bytes, 0, length, offset);
    return bytes;
  };
  const block = (offset: number, length: number): Buffer | undefined => {
    if (!(offset + length + TRAILER_BYTES <= end)) return undefined;
    const bytes = read(offset, length + TRAILER_BYTES);
    return maskedCrc32c(bytes.subarray(0, length + 1)) === bytes.readUInt32LE(length + 1) ? bytes : undefined;
  };
  if (end < 0) return true;
  const footer = read(end, FOOTER_BYTES);
  if (footer.readBigUInt64LE(FOOTER_BYTES - 8) !== MAGIC) return true;
  const [metaOffset, metaLength, indexOffset, indexLength] = varints(footer.subarray(1), 4);
  const metaIndex = footer[0] === CRC32C && indexOffset + indexLength <= end && block(metaOffset, metaLength);
  if (!metaIndex) return false;
  const [offset, length] = varints(metaIndex.subarray(metaIndex.indexOf(PROPERTIES) + PROPERTIES.length), 2);
  return block(offset, length) !== undefined;
}

function varints(bytes: Uint8Array, count: number): number[] {
  let at = 0;
  return Array.from({ length: count }, () => {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      value += (bytes[at] & 127) * scale;
      if (!(bytes[at++] > 127)) return value;
    }
  });
}

function maskedCrc32c(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (0x82f63b78 & -(crc & 1));
  }
  crc = ~crc;
  return (((crc >>> 15) | (crc << 17)) + 0xa282ead8) >>> 0;
}
