/** Splits items, in order, into runs of at most `limit` in size. A larger item is a run of its own. */
export function splitBySize<T>(items: readonly T[], limit: number, sizeOf: (item: T) => number): T[][] {
  const runs: T[][] = [];
  let run: T[] = [];
  let size = Number.POSITIVE_INFINITY;
  for (const item of items) {
    const itemSize = sizeOf(item);
    if (size + itemSize > limit) {
      run = [];
      runs.push(run);
      size = 0;
    }
    run.push(item);
    size += itemSize;
  }
  return runs;
}
