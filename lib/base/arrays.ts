type Numbers = Uint8Array | Int32Array | Uint32Array | Float32Array | Float64Array;

interface NumbersType<T> {
  new (buffer: ArrayBufferLike, byteOffset?: number, length?: number): T;
  BYTES_PER_ELEMENT: number;
}

/** `array` itself if it holds `length` items, else a longer copy. */
export function grown<T extends Numbers>(array: T, length: number): T {
  if (length <= array.length) return array;
  const longer = new (array.constructor as new (length: number) => T)(Math.max(length, array.length * 2));
  longer.set(array);
  return longer;
}

/** A zeroed array that threads can share. */
export function shared<T extends Numbers>(type: NumbersType<T>, length: number): T {
  return new type(new SharedArrayBuffer(length * type.BYTES_PER_ELEMENT));
}

export function sharedCopy<T extends Numbers>(array: T): T {
  const copy = shared(array.constructor as NumbersType<T>, array.length);
  copy.set(array);
  return copy;
}

export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** The same bytes, not copied. */
export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Reads bytes as wider numbers. Copies only if they are not aligned. */
export function viewOf<T extends Numbers>(type: NumbersType<T>, bytes: Uint8Array): T {
  const aligned = bytes.byteOffset % type.BYTES_PER_ELEMENT === 0 ? bytes : new Uint8Array(bytes);
  return new type(aligned.buffer, aligned.byteOffset, Math.floor(aligned.length / type.BYTES_PER_ELEMENT));
}

/** The first index in a sorted range whose item is at least `value`, or `to`. */
export function lowerBound(sorted: ArrayLike<number>, value: number, from = 0, to = sorted.length): number {
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (sorted[middle] < value) from = middle + 1;
    else to = middle;
  }
  return from;
}

/** The numbers below `count`, in order. */
export function sequence(count: number): Uint32Array {
  return range(0, count);
}

/** The numbers from `from` to just below `end`, in order. */
export function range(from: number, end: number): Uint32Array {
  const numbers = new Uint32Array(end - from);
  for (let i = 0; i < numbers.length; i++) numbers[i] = from + i;
  return numbers;
}

/** `values[i]` for each of `indexes`, which `picked` may overwrite. Eight are read at once, so that cache misses overlap. */
export function pick(
  values: ArrayLike<number>,
  indexes: ArrayLike<number>,
  picked: Uint32Array = new Uint32Array(indexes.length),
): Uint32Array {
  let i = 0;
  for (const last = indexes.length - 8; i <= last; i += 8) {
    const a = values[indexes[i]];
    const b = values[indexes[i + 1]];
    const c = values[indexes[i + 2]];
    const d = values[indexes[i + 3]];
    const e = values[indexes[i + 4]];
    const f = values[indexes[i + 5]];
    const g = values[indexes[i + 6]];
    const h = values[indexes[i + 7]];
    picked[i] = a;
    picked[i + 1] = b;
    picked[i + 2] = c;
    picked[i + 3] = d;
    picked[i + 4] = e;
    picked[i + 5] = f;
    picked[i + 6] = g;
    picked[i + 7] = h;
  }
  for (; i < indexes.length; i++) picked[i] = values[indexes[i]];
  return picked;
}

/** Indexes into `keys`, by rising key. Equal keys keep the order that they have in `order`. A radix sort. */
export function sortedOrder(keys: Uint32Array, order: Uint32Array = sequence(keys.length)): Uint32Array {
  let varying = 0;
  let sorted = true;
  for (let i = 1; i < order.length; i++) {
    varying |= keys[order[i]] ^ keys[order[0]];
    if (keys[order[i]] < keys[order[i - 1]]) sorted = false;
  }
  if (sorted) return order;
  let spare: Uint32Array = new Uint32Array(order.length);
  for (let shift = 0; shift < 32; shift += 11) {
    if (((varying >>> shift) & 2047) === 0) continue;
    const starts = new Uint32Array(2049);
    for (let i = 0; i < order.length; i++) starts[((keys[order[i]] >>> shift) & 2047) + 1]++;
    for (let digit = 0; digit < 2048; digit++) starts[digit + 1] += starts[digit];
    for (let i = 0; i < order.length; i++) spare[starts[(keys[order[i]] >>> shift) & 2047]++] = order[i];
    [order, spare] = [spare, order];
  }
  return order;
}

/** For each key below `count`, the indexes that have it, rising. */
export function indexesByKey(keys: Uint8Array | Uint32Array, count: number): Uint32Array[] {
  const sizes = new Uint32Array(count);
  for (let i = 0; i < keys.length; i++) sizes[keys[i]]++;
  const groups = Array.from(sizes, (size) => new Uint32Array(size));
  for (let i = keys.length - 1; i >= 0; i--) groups[keys[i]][--sizes[keys[i]]] = i;
  return groups;
}
