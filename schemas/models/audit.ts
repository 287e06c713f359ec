// Recounts of the warehouse. None relies on a table that it checks.
import type { Feed } from "../feed/feed";
import type { Dialect } from "../sql/dialect";
import { nameList } from "../sql/literals";
import { inputColumns } from "../tables/columns";
import { dailyTable, logTable, readingsTable, referenceLogTable, windowsTable } from "../tables/feed-tables";
import { BATCHES, REJECTS } from "../tables/shared-tables";
import { namesOf } from "../tables/table";
import { LATEST } from "../time";
import { withSteps } from "./expressions";
import { EVERYTHING } from "./scope";
import { currentSelect } from "./versions";

export interface LoadedCounts {
  batch: string;
  entries: number;
  logged: number;
  positions: number;
  rejects: number;
}

export function loadedCountsSelect(sql: Dialect, feed: Feed): string {
  const logs = [logTable(feed), ...feed.references.map((reference) => referenceLogTable(feed, reference))];
  const ofFeed = `feed = ${sql.text(feed.name)}`;
  const parts = [
    `SELECT batch, COUNT(*) AS entries, 0 AS logged, 0 AS positions, 0 AS refused FROM ${sql.table(BATCHES.name)} WHERE ${ofFeed} GROUP BY batch`,
    ...logs.map(
      ({ name }) => `SELECT batch, 0, COUNT(*), COUNT(DISTINCT position), 0 FROM ${sql.table(name)} GROUP BY batch`,
    ),
    `SELECT batch, 0, 0, 0, COUNT(*) FROM ${sql.table(REJECTS.name)} WHERE ${ofFeed} AND step = 'stage' GROUP BY batch`,
  ];
  return `SELECT batch, SUM(entries) AS entries, SUM(logged) AS logged, SUM(positions) AS positions, SUM(refused) AS rejects
    FROM (${parts.join(" UNION ALL ")}) AS parts GROUP BY batch ORDER BY batch`;
}

export interface ReadingFaults {
  /** Null for readings that no batch holds a version of. */
  batch: string | null;
  missing: number;
  surplus: number;
}

/** Compares the readings table with the log's winning rows, value by value. A changed value is missing and surplus. */
export function readingFaultsSelect(sql: Dialect, feed: Feed): string {
  const values = nameList(sql, [...namesOf(inputColumns(feed)), "observed_at"]);
  const identity = nameList(sql, [...feed.key, feed.time.column, "observed_at"]);
  return withSteps(
    {
      _both: `SELECT ${values}, batch, 1 AS _weight FROM (${currentSelect(sql, feed, EVERYTHING, LATEST)}) AS _winners
        UNION ALL SELECT ${values}, NULL, -1 FROM ${sql.table(readingsTable(feed).name)}`,
      _unequal: `SELECT ${identity}, MAX(batch) AS batch, SUM(_weight) AS _balance FROM _both GROUP BY ${values} HAVING SUM(_weight) <> 0`,
      _blamed: `SELECT MAX(batch) OVER (PARTITION BY ${identity}) AS batch, _balance FROM _unequal`,
    },
    `SELECT batch, SUM(GREATEST(_balance, 0)) AS missing, SUM(GREATEST(-_balance, 0)) AS surplus FROM _blamed GROUP BY batch ORDER BY batch`,
  );
}

export interface ReadingTotals {
  in_readings: number;
  in_windows: number;
  in_daily: number;
}

export function readingTotalsSelect(sql: Dialect, feed: Feed): string {
  const total = (table: string): string => `(SELECT COALESCE(SUM(readings), 0) FROM ${sql.table(table)})`;
  return `SELECT (SELECT COUNT(*) FROM ${sql.table(readingsTable(feed).name)}) AS in_readings,
    ${total(windowsTable(feed).name)} AS in_windows, ${total(dailyTable(feed).name)} AS in_daily`;
}
