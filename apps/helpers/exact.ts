/** A count that was added up in doubles. It is exact unless it has passed 2^53, and that must not go unseen. */
export function exact(count: number, remedy = 'Look at a shorter length of time.'): number {
  if (count <= Number.MAX_SAFE_INTEGER) return count;
  throw new RangeError(`a count has passed 2^53, so it cannot be exact. ${remedy}`);
}
