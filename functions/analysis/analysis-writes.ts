import type { Feed } from "../../schemas/feed/feed";
import { inStations, type Scope } from "../../schemas/models/scope";
import type { Row, Value } from "../../schemas/sql/reader";
import type { Write } from "../../schemas/sql/writes";
import { namesOf, type Table } from "../../schemas/tables/table";
import type { Analysed } from "./stations";

// A row takes about 250 characters, and BigQuery takes a statement of a million.
const ROWS_IN_A_TRANSACTION = 2_000;

/** A result's `slopeLow` fills the column `slope_low`. */
function rowOf(table: Table, feed: Feed, { station, metric, result }: Analysed<object>): Row {
  const fields = result as Record<string, Value>;
  const field = (column: string): Value =>
    fields[column.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase())] ?? null;
  return {
    ...Object.fromEntries(namesOf(table.columns).map((column) => [column, field(column)])),
    station_id: station.id,
    [feed.station.column]: station.name,
    metric: metric.name,
  };
}

/**
 * Transactions that replace the rows of the scope's stations. Each takes a range of ids and together they take all,
 * so a station that has gone loses its rows, and a reader never sees half of a station.
 */
export function replacements(table: Table, feed: Feed, scope: Scope, results: Analysed<object>[]): Write[][] {
  const sorted = results.toSorted((a, b) => a.station.id - b.station.id);
  const size = Math.ceil(ROWS_IN_A_TRANSACTION / feed.metrics.length) * feed.metrics.length;
  return Array.from({ length: Math.max(1, Math.ceil(sorted.length / size)) }, (_, index): Write[] => {
    const previous = sorted[index * size - 1];
    const last = sorted[(index + 1) * size] && sorted[(index + 1) * size - 1];
    const where = [
      inStations(scope),
      ...(previous ? [`station_id > ${previous.station.id}`] : []),
      ...(last ? [`station_id <= ${last.station.id}`] : []),
    ].join(" AND ");
    const rows = sorted.slice(index * size, (index + 1) * size).map((result) => rowOf(table, feed, result));
    return [
      { kind: "delete", table, where },
      { kind: "rows", table, rows },
    ];
  });
}
