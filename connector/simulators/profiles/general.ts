// Sensors for any feed file, which stay within what its own tests and alerts take for normal.
import type { Feed, Metric } from "../../../schemas/feed/feed";
import { DAY, type Micros } from "../../../schemas/time";
import { daily } from "../moment";
import { numbered, type Profile } from "../profile";

interface Shape {
  centre: number;
  /** The most that the slow cycles, and the noise, move a value from the centre. */
  swing: number;
  jitter: number;
  decimals: number;
}

function usualRange(feed: Feed, { name, range }: Metric): [number, number] {
  const rules = feed.alerts.flatMap((rule) => (rule.kind === "threshold" && rule.metric === name ? [rule] : []));
  const sensorLow = Math.max(range?.fail?.[0] ?? -Infinity, range?.suspect?.[0] ?? -Infinity);
  const sensorHigh = Math.min(range?.fail?.[1] ?? Infinity, range?.suspect?.[1] ?? Infinity);
  const quietLow = Math.max(sensorLow, ...rules.map(({ below }) => below ?? -Infinity));
  const quietHigh = Math.min(sensorHigh, ...rules.map(({ above }) => above ?? Infinity));
  const [low, high] = quietLow < quietHigh ? [quietLow, quietHigh] : [sensorLow, sensorHigh];
  if (Number.isFinite(low)) return [low, Number.isFinite(high) ? high : low + Math.max(100, Math.abs(low))];
  if (Number.isFinite(high)) return [high > 0 ? 0 : high - 100, high];
  return [0, 100];
}

function shapeOf(feed: Feed, metric: Metric): Shape {
  const { spike, rateOfChange } = metric;
  const [low, high] = usualRange(feed, metric);
  const largestStep = Math.min(
    spike?.suspect ?? spike?.fail ?? Infinity,
    rateOfChange ? (rateOfChange.limit * feed.interval) / rateOfChange.per : Infinity,
  );
  const jitter = Math.min((high - low) / 50, largestStep / 4);
  const swing = Math.min((high - low) / 4, largestStep * Math.max(0.15, DAY / feed.interval / 16));
  const finest = Math.min(jitter / 10 || 0.01, metric.flatLine?.tolerance ?? Infinity);
  return { centre: (low + high) / 2, swing, jitter, decimals: Math.max(0, Math.ceil(-Math.log10(finest))) };
}

export function generalProfile(feed: Feed): Profile {
  const shapes = new Map(feed.metrics.map((metric) => [metric.name, shapeOf(feed, metric)]));
  const lone = feed.columns[0]?.default;
  const names = [...new Set([...Object.keys(feed.station.locations), ...(lone === undefined ? [] : [lone])])];
  const weatherPeriod: Micros = Math.max(3 * DAY, 6 * feed.interval);
  return {
    stations: names.length || 3,
    decimals: (metric) => shapes.get(metric)?.decimals ?? 2,
    describe: ({ index }, moment) => ({
      ...Object.fromEntries(
        feed.columns.map(({ name, type, default: usual }) => [
          name,
          type === "number" ? index + 1 : (usual ?? `${name}_${(index % 3) + 1}`),
        ]),
      ),
      [feed.station.column]: names[index] ?? numbered("simulated_", index),
      [feed.time.column]: moment.localText,
    }),
    measure: ({ local, shared }, moment) =>
      Object.fromEntries(
        [...shapes].map(([name, { centre, swing, jitter }]) => {
          const weather = shared.of(name).drift(moment.time, weatherPeriod);
          const slow = 0.4 * daily(moment, 15) + 0.4 * weather + local.of(name).between(-0.2, 0.2);
          return [name, centre + swing * slow + jitter * local.of(name).drift(moment.time, feed.interval)];
        }),
      ),
  };
}
