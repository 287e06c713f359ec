// Brings the alerts table up to date. Each station has an anchor, its last reading before the change:
// all up to the anchor is settled, and episodes that were open then carry on from there.
import type { Feed } from "../../feed/feed";
import type { Dialect } from "../../sql/dialect";
import { instant, textIn } from "../../sql/literals";
import type { Write } from "../../sql/writes";
import { dailyTable, readingsTable } from "../../tables/feed-tables";
import { ALERTS } from "../../tables/shared-tables";
import { namesOf } from "../../tables/table";
import { DAY, EARLIEST, LATEST, type Micros } from "../../time";
import { inScope, inStations, type Scope, type Span } from "../scope";
import { episodesSelect, timesSelect } from "./episodes";
import { alertsSelect } from "./identity";
import { eventsSelect, metricRules } from "./signals";

/** With a scope of nothing, only the clock has moved. */
export function alertWrites(sql: Dialect, feed: Feed, changed: Scope, now: Micros): Write[] {
  const isOfFeed = `feed = ${sql.text(feed.name)}`;
  if (feed.alerts.length === 0) return [{ kind: "delete", table: ALERTS, where: isOfFeed }];

  const since = changed.spans[0]?.[0] ?? LATEST;
  const readingsIn = (span: Span): string =>
    `SELECT * FROM ${sql.table(readingsTable(feed).name)} WHERE ${inScope(sql, { ...changed, spans: [span] })}`;
  const [anchors, earlier, episodes] = ["_anchors", "_earlier_episodes", "_episodes"].map(sql.name) as [
    string,
    string,
    string,
  ];
  const anchorOf = `LEFT JOIN (SELECT station_id, t AS anchor FROM ${anchors}) AS _anchor USING (station_id)`;
  const anchor = `COALESCE(anchor, ${EARLIEST - DAY})`;

  const anchorsSelect = `SELECT station_id, station, MAX(t) AS t, MAX(date_id) AS date_id FROM (
      SELECT station_id, ${sql.name(feed.station.column)} AS station, ${sql.micros("last_at")} AS t, date_id
      FROM ${sql.table(dailyTable(feed).name)} WHERE last_at < ${instant(sql, since)} OR NOT (${inStations(changed)})
      UNION ALL ${timesSelect(sql, feed, readingsIn([since - 2 * DAY, since]))}
    ) AS _before GROUP BY station_id, station`;

  const earlierSelect = `SELECT alert_id, rule, station_id, station, series, ${anchor} AS anchored_at,
      ${["started", "opened", "cleared"].map((time) => `${sql.micros(`${time}_at`)} AS ${time}`).join(", ")}, ${sql.name("value")} AS level
    FROM ${sql.table(ALERTS.name)} ${anchorOf}
    WHERE ${isOfFeed} AND (cleared_at IS NULL OR ${sql.micros("cleared_at")} > ${anchor})`;

  const events = (): string => {
    const rules = metricRules(feed);
    // Only a condition that has begun, and has not held for long enough, is missing from the earlier episodes.
    const lookBack = Math.max(...rules.map((rule) => (rule.for > 0 ? rule.for + 2 * feed.gap : 0)));
    return `SELECT rule, station_id, station, series, t, opens, started, level
      FROM (${eventsSelect(sql, feed, readingsIn([since - lookBack, LATEST + DAY]))}) AS _recent WHERE t >= ${since}
      UNION ALL SELECT rule, station_id, station, series, opened, TRUE, started, level
      FROM ${earlier} WHERE opened <= anchored_at AND ${textIn(sql, "rule", namesOf(rules))}`;
  };
  const times = `SELECT * FROM ${anchors} UNION ALL ${timesSelect(sql, feed, readingsIn([since, LATEST + DAY]))}`;

  return [
    { kind: "scratch", name: "_anchors", select: anchorsSelect },
    { kind: "scratch", name: "_earlier_episodes", select: earlierSelect },
    { kind: "scratch", name: "_episodes", select: episodesSelect(sql, feed, { events, times }, now) },
    { kind: "delete", table: ALERTS, where: `${isOfFeed} AND alert_id IN (SELECT alert_id FROM ${earlier})` },
    { kind: "insert", table: ALERTS, select: alertsSelect(sql, feed, episodes, earlier, now) },
  ];
}
