/** A random graph whose rows are drawn one at a time. */
export interface Model {
  vertices: number;
  rows: number;
  /** Puts the next row's source and target in `ends`. */
  draw(ends: Uint32Array): void;
}
