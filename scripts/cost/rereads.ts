// The stored bytes that the SQL of schemas/models and functions/analysis reads, if clustering prunes all the rest.
import { HISTORY_HOURS } from "../../functions/analysis/forecast";
import { SECOND } from "../../schemas/time";
import { type Load, readingsASecond } from "./loads";

export const DAY_SECONDS = 86_400;
export const YEAR_SECONDS = 365 * DAY_SECONDS;

/** A station's id and name, a time and a date. */
const KEY_BYTES = 36;
/** A metric's value and flag, or its mean and count. */
const PAIR_BYTES = 16;
/** A metric's count, least, greatest, mean and the like in a window. */
const SUMMARY_BYTES = 48;
/** The load, the versions, two deletions, the windows, the alerts, and the index's two queries. */
const PASSES_OVER_NEW_ROWS = 8;

const windowsASecond = ({ stations, seconds, feed }: Load): number =>
  stations / Math.max(seconds, feed.window / SECOND);
const seriesBytes = ({ feed }: Load): number => PAIR_BYTES * (1 + feed.metrics.length);

/** How far back the feed's tests look. */
function contextSeconds({ feed }: Load): number {
  const flatLines = feed.metrics.map(({ flatLine }) => flatLine?.fail ?? flatLine?.suspect ?? 0);
  const outliers = feed.metrics.some((metric) => metric.outliers) ? 2 * feed.outlierPeriod : 0;
  return (Math.max(...flatLines) + feed.gap + outliers) / SECOND;
}

/** By one refresh that loads this many seconds of readings. */
export function refreshBytes(load: Load, newSeconds: number): number {
  const { logRow, readingsRow } = load.counts.bytes;
  const fresh = PASSES_OVER_NEW_ROWS * newSeconds * Math.max(logRow, readingsRow);
  const context = (newSeconds + contextSeconds(load)) * logRow;
  // Yesterday, and on average half of today.
  const daily = 1.5 * DAY_SECONDS * readingsRow;
  const alertAnchors = 2 * DAY_SECONDS * KEY_BYTES;
  return readingsASecond(load) * (fresh + context + daily + alertAnchors);
}

export function forecastBytes(load: Load): number {
  return windowsASecond(load) * HISTORY_HOURS * 3600 * seriesBytes(load);
}

export function trendBytes(load: Load): number {
  return readingsASecond(load) * YEAR_SECONDS * seriesBytes(load);
}

/** After a year. */
export function tableBytes(load: Load): { log: number; derived: number } {
  const { logRow, readingsRow } = load.counts.bytes;
  const windows = windowsASecond(load) * (KEY_BYTES + SUMMARY_BYTES * load.feed.metrics.length);
  const perYear = readingsASecond(load) * YEAR_SECONDS;
  return { log: perYear * logRow, derived: perYear * readingsRow + windows * YEAR_SECONDS };
}
