// Pieces of SQL that several models share. Working columns start with an underscore, which no feed's column can.
import type { Feed } from "../feed/feed";
import { Flag } from "../flags";
import type { Dialect } from "../sql/dialect";
import { EARLIEST, floorTo, type Micros } from "../time";

/** The start of the period that an instant lies in, as microseconds. */
export function periodStart(sql: Dialect, timestamp: string, period: Micros): string {
  // Counted from before the earliest reading, because division rounds toward zero.
  const origin = floorTo(EARLIEST, period) - period;
  return `(${sql.divide(`${sql.micros(timestamp)} - (${origin})`, period)} * ${period} + (${origin}))`;
}

export function dateId(date: string): string {
  return `(EXTRACT(YEAR FROM ${date}) * 10000 + EXTRACT(MONTH FROM ${date}) * 100 + EXTRACT(DAY FROM ${date}))`;
}

export function localDate(sql: Dialect, feed: Feed): string {
  return `CAST(${sql.name(feed.time.column)} AS DATE)`;
}

/** A metric's value in the readings table, or null where it failed. */
export function usableValue(sql: Dialect, metric: string): string {
  return `CASE WHEN ${sql.name(`${metric}_flag`)} <> ${Flag.fail} THEN ${sql.name(metric)} END`;
}

/** The columns of `aggregateColumns`, over rows of the readings table. */
export function aggregates(sql: Dialect, feed: Feed): string {
  const ofMetrics = feed.metrics.flatMap(({ name }) => {
    const value = usableValue(sql, name);
    // The last digits of a sum depend on the order of its rows. Twelve significant digits do not.
    const largest = `GREATEST(ABS(MIN(${value})), ABS(MAX(${value})), 1e-100)`;
    const digits = `CAST(11 - FLOOR(LOG10(${largest})) AS INTEGER)`;
    return [
      `ROUND(AVG(${value}), ${digits}) AS ${sql.name(`${name}_avg`)}`,
      `MIN(${value}) AS ${sql.name(`${name}_min`)}`,
      `MAX(${value}) AS ${sql.name(`${name}_max`)}`,
      `COUNT(${value}) AS ${sql.name(`${name}_count`)}`,
    ];
  });
  return ["COUNT(*) AS readings", ...ofMetrics].join(", ");
}

/** `WITH a AS (...), b AS (...) select` */
export function withSteps(steps: Record<string, string | undefined>, select: string): string {
  const named = Object.entries(steps).flatMap(([name, step]) => (step ? `${name} AS (${step})` : []));
  return `WITH ${named.join(",\n")}\n${select}`;
}

export function sameValues(sql: Dialect, columns: readonly string[], left: string, right: string): string {
  return columns.map((name) => `${left}.${sql.name(name)} = ${right}.${sql.name(name)}`).join(" AND ");
}
