import { readFileSync } from 'node:fs';
import { distPath } from '../../lib/base/dist-path.js';

/** The exports of `assembly/index.ts`, which describes them. Addresses are in bytes. */
export interface Kernel {
  attachBin(directed: boolean, count: number, rows: number, slotOf: number, bySlot: number, excluded: number): void;
  attachScratch(marks: number, flags: number, members: number, ordered: number, locals: number, spare: number): void;
  attachShape(steps: number, count: number, hops: number, intersects: boolean, drops: boolean, levels: number): void;
  attachFanout(hashes: number, mixedSeed: number): void;
  attachRecords(timed: boolean, count: number, offsets: number, records: number, times: number): void;
  attachRules(seen: number, timeless: number, untils: number, times: number, linkOffsets: number, links: number): void;
  attachFlips(rows: number, perRow: number, vertices: number, perVertex: number): void;
  setCutoff(cutoff: number, root: number, otherRoot: number): void;
  attachShortLists(firsts: number, contenders: number, least: number): void;
  copySeen(base: number, list: number): number;
  endOfSeen(): number;
  exclude(vertex: number): void;
  packRow(vertex: number, inner: number, row: number, length: number): number;
  packUpper(vertex: number, list: number, length: number): number;
  packLists(table: number, first: number, offsets: number, from: number, to: number): number;
  forgetRoom(): void;
  roomLacking(): number;
  giveRoom(at: number, bytes: number): void;
  setWindow(from: number, to: number): number;
  windowStart(list: number): number;
  touchRecords(values: number): void;
  touchWindows(vertices: number, count: number, lists: number): void;
  adopt(list: number, count: number, rootCount: number): void;
  findRoot(root: number): number;
  findPair(first: number, second: number): number;
  findEnd(root: number, other: number): number;
  wasTruncated(): number;
  directionTo(high: number, low: number): number;
  halfList(vertex: number, out: number): number;
  wholeList(vertex: number, out: number): number;
  countNeighbors(vertex: number): number;
  countedOut(): number;
  countedIn(): number;
  degreeInWindow(vertex: number): number;
  countPairs(): number;
  countedArcs(): number;
  order(rootCount: number): void;
  collect(enough: number): number;
  keyRows(keys: number, onlyTimed: boolean): void;
  openAllRows(): void;
  openRowsAt(u: number, list: number): void;
  openRowsBetween(u: number, high: number, w: number, low: number, wrongBit: number): void;
  collectRows(enough: number): number;
  sortRows(rows: number, count: number): number;
  fillMatrix(matrix: number): number;
  readMatrix(count: number, matrix: number, offsets: number, lists: number): void;
  buildLists(directed: boolean, count: number, halves: number, end: number, offsets: number, lists: number): void;
  selectLists(
    direction: number,
    count: number,
    offsets: number,
    lists: number,
    toOffsets: number,
    toLists: number,
  ): number;
}

let module: WebAssembly.Module | undefined;

/** Threads that are handed this module share its optimized code. */
export function kernelModule(): WebAssembly.Module {
  return (module ??= new WebAssembly.Module(readFileSync(distPath('execute/kernel/assembly.wasm'))));
}

export function useKernelModule(compiled: WebAssembly.Module): void {
  module = compiled;
}

export function startKernel(memory: WebAssembly.Memory): Kernel {
  return new WebAssembly.Instance(kernelModule(), { env: { memory } }).exports as unknown as Kernel;
}
