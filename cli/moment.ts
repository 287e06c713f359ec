import { DateTime } from "luxon";
import { UsageError } from "../schemas/errors";
import { MILLISECOND, type Micros } from "../schemas/time";

/** An option's ISO 8601 time, to the microsecond. One that names no offset is in UTC, never in the machine's zone. */
export function parseMoment(option: string, text: string): Micros {
  const time = DateTime.fromISO(text.trim().replace(" ", "T"), { zone: "utc" });
  if (!time.isValid || !/^\s*\d{4}-\d\d/.test(text) || time.year < 1800 || time.year >= 2200) {
    throw new UsageError(`${option} takes an ISO 8601 time, such as 2026-07-04T15:30:00Z, not "${text}"`);
  }
  const beyondMilliseconds = /\.\d{3}(\d{1,3})/.exec(text)?.[1] ?? "";
  return time.toMillis() * MILLISECOND + Number(beyondMilliseconds.padEnd(3, "0"));
}
