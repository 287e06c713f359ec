import type { Bucket } from "../../shared/api";

export type Point = [time: number, value: number];

/**
 * The unbroken runs of a line. A run ends where readings are further apart than `gap`.
 * Each bucket gives both its least and its most, so that no peak is lost.
 */
export function runsOf(buckets: readonly Bucket[], gap: number): Point[][] {
  const runs: Point[][] = [];
  for (const [first, last, least, most, mean] of buckets) {
    const before = runs.at(-1)?.at(-1);
    const [start, end] = before && before[1] > mean ? [most, least] : [least, most];
    const points: Point[] = [[first, start]];
    if (first !== last || least !== most) points.push([last, end]);
    if (before && first - before[0] <= gap) runs.at(-1)?.push(...points);
    else runs.push(points);
  }
  return runs;
}

export function nearest<T>(items: readonly T[], distance: (item: T) => number, within = Infinity): T | undefined {
  let best: T | undefined;
  let least = within;
  for (const item of items) {
    const away = distance(item);
    if (away <= least) [best, least] = [item, away];
  }
  return best;
}

export function distanceTo(time: number, first: number, last: number): number {
  return Math.max(first - time, time - last, 0);
}
