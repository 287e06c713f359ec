// The part of a feed's history that new rows touch. It becomes literals in SQL, so that engines skip the rest.
import type { Dialect } from "../sql/dialect";
import { type TimeType, timeLiteral } from "../sql/literals";
import { EARLIEST, floorTo, LATEST, type Micros } from "../time";

/** From the first instant up to, and without, the second. */
export type Span = [from: Micros, to: Micros];

export interface Scope {
  /** In order, and apart from each other. */
  spans: Span[];
  stations: number[] | "all";
}

// Past these a scope covers more than was touched, which costs time and changes no result.
const MOST_SPANS = 12;
const MOST_STATIONS = 200;

export const NOTHING: Scope = { spans: [], stations: [] };
export const EVERYTHING: Scope = { spans: [[EARLIEST, LATEST]], stations: "all" };

export function isNothing(scope: Scope): boolean {
  return scope.spans.length === 0;
}

/** Joins spans that overlap, then closes the narrowest holes until few spans are left. */
export function mergeSpans(spans: readonly Span[]): Span[] {
  const joined: Span[] = [];
  for (const [from, to] of spans.toSorted((a, b) => a[0] - b[0])) {
    const last = joined.at(-1);
    if (last && from <= last[1]) last[1] = Math.max(last[1], to);
    else joined.push([from, to]);
  }
  if (joined.length <= MOST_SPANS) return joined;

  const holeBefore = (index: number): number => (joined[index]?.[0] ?? 0) - (joined[index - 1]?.[1] ?? -Infinity);
  const starts = new Set([...joined.keys()].sort((a, b) => holeBefore(b) - holeBefore(a)).slice(0, MOST_SPANS));
  const few: Span[] = [];
  for (const [index, span] of joined.entries()) {
    const last = few.at(-1);
    if (last && !starts.has(index)) last[1] = span[1];
    else few.push(span);
  }
  return few;
}

export function union(scopes: readonly Scope[]): Scope {
  const touched = scopes.filter((scope) => !isNothing(scope));
  const ids = new Set(touched.flatMap(({ stations }) => (stations === "all" ? [] : stations)));
  const isAll = ids.size > MOST_STATIONS || touched.some(({ stations }) => stations === "all");
  return {
    spans: mergeSpans(touched.flatMap(({ spans }) => spans)),
    stations: isAll ? "all" : [...ids].sort((a, b) => a - b),
  };
}

export function mapSpans(scope: Scope, change: (span: Span) => Span): Scope {
  return { ...scope, spans: mergeSpans(scope.spans.map(change)) };
}

export function widen(scope: Scope, before: Micros, after: Micros): Scope {
  return mapSpans(scope, ([from, to]) => [from - before, to + after]);
}

/** Widens each span to whole periods. */
export function align(scope: Scope, period: Micros): Scope {
  return mapSpans(scope, ([from, to]) => [floorTo(from, period), floorTo(to - 1, period) + period]);
}

export function inStations({ stations }: Scope, column = "station_id"): string {
  if (stations === "all") return "TRUE";
  return stations.length === 0 ? "FALSE" : `${column} IN (${stations.join(", ")})`;
}

/** A condition on `station_id` and a column of time. A DATE or DATETIME column takes a scope of wall-clock times. */
export function inScope(sql: Dialect, scope: Scope, time = "observed_at", type: TimeType = "TIMESTAMP"): string {
  const first = scope.spans[0];
  const last = scope.spans.at(-1);
  if (!first || !last) return "FALSE";
  const within = ([from, to]: Span): string =>
    `${time} >= ${timeLiteral(sql, type, from)} AND ${time} < ${timeLiteral(sql, type, to)}`;
  // The outer bounds come first and alone, because engines skip blocks by plain ranges and not by an OR.
  const parts = scope.spans.length > 1 ? ` AND (${scope.spans.map((span) => `(${within(span)})`).join(" OR ")})` : "";
  return `${within([first[0], last[1]])}${parts} AND ${inStations(scope)}`;
}

/** Cuts a scope at the given times, each moved back to the start of its period. */
export function slices(scope: Scope, cuts: readonly Micros[], period: Micros = 1): Scope[] {
  const edges = [-Infinity, ...cuts.map((cut) => floorTo(cut, period)), Infinity];
  return edges
    .slice(1)
    .map((end, index) => ({
      ...scope,
      spans: scope.spans
        .map(([from, to]): Span => [Math.max(from, edges[index] ?? from), Math.min(to, end)])
        .filter(([from, to]) => from < to),
    }))
    .filter((slice) => !isNothing(slice));
}
