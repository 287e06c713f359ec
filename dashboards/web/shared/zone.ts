import { DateTime } from "luxon";

/** Luxon knows the fixed offset -07:00 as UTC-07:00. */
export function zoneName(timezone: string): string {
  return /^[+-]/.test(timezone) ? `UTC${timezone}` : timezone;
}

export function inZone(time: number, timezone: string): DateTime {
  return DateTime.fromMillis(time, { zone: zoneName(timezone), locale: "en-US" });
}

/** Reads ISO 8601. A time with no offset is in the given zone. */
export function readTime(text: string, timezone: string): number | undefined {
  const time = DateTime.fromISO(text, { zone: zoneName(timezone) });
  return time.isValid ? time.toMillis() : undefined;
}
