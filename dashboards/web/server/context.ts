import type { Feed, Metric } from "../../../schemas/feed/feed";
import type { Dialect } from "../../../schemas/sql/dialect";
import type { Value } from "../../../schemas/sql/reader";
import { MILLISECOND, type Micros } from "../../../schemas/time";
import type { Paged } from "../shared/api";

/** One request's view of one feed. */
export interface Context {
  feed: Feed;
  sql: Dialect;
  now: number;
  /** Results are shared until the feed's revision moves on, or for `maxAge` at most. */
  read<T>(select: string, maxAge?: number): Promise<T[]>;
}

/** Trends and forecasts are written after the revision that they follow from, so they are read again by age. */
export const ANALYSIS_MAX_AGE = 5_000;

/** A mistake in the address, which its reader can mend. */
export class RequestError extends Error {
  constructor(
    readonly statusCode: 400 | 404,
    message: string,
  ) {
    super(message);
  }
}

export function millis(time: Micros): number {
  return Math.floor(time / MILLISECOND);
}

/** The names of the tests that raised a flag, as words. */
export function reasonText(reason: Value | undefined): string {
  return String(reason ?? "").replaceAll("_", " ");
}

export function featuredMetrics(feed: Feed): Metric[] {
  return feed.dashboard.metrics.flatMap((name) => feed.metrics.filter((metric) => metric.name === name));
}

export function pageOf<T>(all: T[], wanted: number, size: number): Paged<T> {
  const pages = Math.max(1, Math.ceil(all.length / size));
  const page = Math.min(wanted, pages);
  return { items: all.slice((page - 1) * size, page * size), page, pages, total: all.length };
}

export function groupBy<T, Key>(items: readonly T[], keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}
