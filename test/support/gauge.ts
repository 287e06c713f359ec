// A small feed for tests, and rows for it.
import { stringify } from "yaml";
import { formatInstant, HOUR } from "../../schemas/time";
import { at, feedFile } from "./pipeline";

export const START = at("2026-07-01T00:00:00Z");

/** One metric, `level`, read each hour in UTC. `level` sets its tests; the rest goes into the feed file. */
export function gaugeFeed({ level = {}, ...settings }: any = {}) {
  return feedFile(
    stringify({
      name: "gauge",
      timezone: "UTC",
      station: { column: "site" },
      time: { column: "time" },
      metrics: { level },
      ...settings,
    }),
  );
}

export const hour = (count: number) => formatInstant(START + count * HOUR);

/** A reading for each hour. `undefined` leaves the hour out, and `null` sends it with no value. */
export function hourly(levels: (number | string | null | undefined)[], { site = "A", from = 0 } = {}) {
  return levels.flatMap((level, index) => (level === undefined ? [] : { site, time: hour(from + index), level }));
}
