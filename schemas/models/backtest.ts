// What history would have been under another feed file. These only read.
import type { Feed } from "../feed/feed";
import type { Dialect } from "../sql/dialect";
import { nameList } from "../sql/literals";
import { readingsTable } from "../tables/feed-tables";
import type { Micros } from "../time";
import { episodesSelect, timesSelect } from "./alerts/episodes";
import { eventsSelect } from "./alerts/signals";
import { withSteps } from "./expressions";
import { readingsSelect } from "./readings";
import { EVERYTHING } from "./scope";

export interface FlagChange {
  metric: string;
  today: number;
  proposed: number;
  readings: number;
}

/** A `FlagChange` for each metric and pair of flags. */
export function flagChangesSelect(sql: Dialect, proposed: Feed): string {
  const flagIn = (alias: string): string =>
    `CASE _metric ${proposed.metrics.map(({ name }) => `WHEN ${sql.text(name)} THEN ${alias}.${sql.name(`${name}_flag`)}`).join(" ")} END`;
  const metrics = proposed.metrics.map(({ name }) => `SELECT ${sql.text(name)} AS _metric`).join(" UNION ALL ");
  return `SELECT _metric AS metric, ${flagIn("_today")} AS today, ${flagIn("_proposed")} AS proposed, COUNT(*) AS readings
    FROM ${sql.table(readingsTable(proposed).name)} AS _today
    JOIN (${readingsSelect(sql, proposed, EVERYTHING)}) AS _proposed
      USING (${nameList(sql, [...proposed.key, proposed.time.column, "observed_at"])})
    CROSS JOIN (${metrics}) AS _metrics GROUP BY 1, 2, 3`;
}

export interface Episode {
  rule: string;
  station: string;
  series: string;
  started_at: string;
  opened_at: string;
  cleared_at: string | null;
}

/** The feed has at least one rule. */
export function proposedEpisodesSelect(sql: Dialect, proposed: Feed, now: Micros): string {
  const readings = "SELECT * FROM _proposed";
  const input = {
    events: (): string => eventsSelect(sql, proposed, readings),
    times: timesSelect(sql, proposed, readings),
  };
  return withSteps(
    { _proposed: readingsSelect(sql, proposed, EVERYTHING) },
    `SELECT rule, station, series, ${["started", "opened", "cleared"].map((time) => `${sql.fromMicros(time)} AS ${time}_at`).join(", ")}
    FROM (${episodesSelect(sql, proposed, input, now)}) AS _episodes ORDER BY started, rule, station, series`,
  );
}
