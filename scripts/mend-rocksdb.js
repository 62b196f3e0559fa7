import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const BINARY = 'prebuilds/linux-x64/node.napi.glibc.node';
const LICENSES = {
  'LICENSE.binding': 'LICENSE',
  'LICENSE.rocksdb': 'deps/rocksdb/rocksdb/LICENSE.Apache',
  'LICENSE.leveldb': 'deps/rocksdb/rocksdb/LICENSE.leveldb',
  'LICENSE.snappy': 'deps/snappy/snappy-1.1.7/COPYING',
};
const [SHT_DYNSYM, STT_FUNC, STV_PROTECTED, SYMBOL_BYTES] = [11, 2, 3, 24];

/**
 * Writes a copy of the rocksdb package's Linux x64 binary that calls its own functions, as if linked with
 * -Bsymbolic-functions. Node 22 and later export std::regex functions of the same names, built for another layout of
 * std::string. The original binds to those, and aborts the process as it loads.
 * @param {string} folder
 * @returns {void}
 */
export function mendRocksdb(folder) {
  const original = dirname(createRequire(import.meta.url).resolve('rocksdb/package.json'));
  const elf = readFileSync(join(original, BINARY));
  /** @type {(at: number) => number} */
  const offsetAt = (at) => Number(elf.readBigUInt64LE(at));

  const [sections, sectionBytes, sectionCount] = [offsetAt(0x28), elf.readUInt16LE(0x3a), elf.readUInt16LE(0x3c)];
  for (let section = sections; section < sections + sectionCount * sectionBytes; section += sectionBytes) {
    if (elf.readUInt32LE(section + 4) !== SHT_DYNSYM) continue;
    const [first, length] = [offsetAt(section + 0x18), offsetAt(section + 0x20)];
    for (let symbol = first; symbol < first + length; symbol += SYMBOL_BYTES) {
      const defined = elf.readUInt16LE(symbol + 6) !== 0;
      if (defined && (elf[symbol + 4] & 15) === STT_FUNC) elf[symbol + 5] = STV_PROTECTED;
    }
  }

  mkdirSync(dirname(join(folder, BINARY)), { recursive: true });
  writeFileSync(join(folder, BINARY), elf);
  for (const [name, path] of Object.entries(LICENSES)) copyFileSync(join(original, path), join(folder, name));
}
