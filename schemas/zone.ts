import type { Feed } from "./feed/feed";

/** The feed's zone as luxon names it, where a fixed offset is `UTC-07:00`. */
export function zoneOf({ timezone }: Pick<Feed, "timezone">): string {
  return timezone.replace(/^[+-]/, "UTC$&");
}
