// What can be said of one reading alone. The SQL models say the same, and a test holds the two together.
import { Flag } from "../flags";
import type { Derived, Metric } from "./feed";

type Bounds = readonly [number | null, number | null];

function isOutside(value: number, bounds: Bounds | undefined): boolean {
  return bounds !== undefined && (value < (bounds[0] ?? value) || value > (bounds[1] ?? value));
}

export function rangeFlag({ range }: Metric, value: number | null, isUnreadable: boolean): Flag {
  if (value === null) return isUnreadable ? Flag.fail : Flag.missing;
  if (!range) return Flag.notEvaluated;
  if (isOutside(value, range.fail)) return Flag.fail;
  return isOutside(value, range.suspect) ? Flag.suspect : Flag.pass;
}

export function derivedValue({ cases }: Derived, metricValue: (metric: string) => number | null): string | null {
  const fitting = cases.find(({ when, below, above }) => {
    if (when === undefined) return true;
    const value = metricValue(when);
    return value !== null && (below === undefined || value < below) && (above === undefined || value > above);
  });
  return fitting?.value ?? null;
}
