import { createRequire } from 'node:module';
import type { RoaringBitmap32 } from 'roaring';
import { RunError, messageOf } from './errors.js';

/** A roaring bitmap. It marks membership between steps; inner loops use typed arrays, which are ten times quicker. */
export type Bitmap = RoaringBitmap32;

let loaded: typeof RoaringBitmap32 | undefined;

function roaring(): typeof RoaringBitmap32 {
  try {
    return (loaded ??= (createRequire(import.meta.url)('roaring') as typeof import('roaring')).RoaringBitmap32);
  } catch (error) {
    throw new RunError(
      'The roaring package did not load. It needs its install script, which --ignore-scripts leaves out: ' +
        `run "npm rebuild roaring". (${messageOf(error).split('\n')[0]})`,
    );
  }
}

export function bitmapOf(values?: Iterable<number>): Bitmap {
  return values ? new (roaring())(values) : new (roaring())();
}

/** The numbers below `count`. */
export function bitmapBelow(count: number): Bitmap {
  return roaring().fromRange(0, count);
}

export function encodeBitmap(bitmap: Bitmap): Uint8Array {
  bitmap.runOptimize();
  return bitmap.serialize('portable');
}

export function decodeBitmap(bytes: Uint8Array): Bitmap {
  return roaring().deserialize(bytes, 'portable');
}

/** One bit for each number below `limit`: the form for inner loops. Test it with `(bits[i >>> 5] >>> i) & 1`. */
export function toBits(bitmap: Bitmap, limit: number): Uint32Array {
  const bits = new Uint32Array(Math.ceil(limit / 32));
  const step = 2 ** 18;
  for (let from = 0; from < limit; from += step) {
    const values = bitmap.rangeUint32Array(
      bitmap.rangeCardinality(0, from),
      bitmap.rangeCardinality(from, from + step),
    );
    for (let i = 0; i < values.length; i++) bits[values[i] >>> 5] |= 1 << values[i];
  }
  return bits;
}
