export const SECOND = 1_000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const YEAR = 365.25 * DAY;

export const MOST_LINES = 8;
export const CLOSE_UP = 2 * MINUTE;

/** Ranges that end at the latest reading, by their names in the address. */
export const SPANS = new Map([
  ["15m", 15 * MINUTE],
  ["1h", HOUR],
  ["6h", 6 * HOUR],
  ["24h", DAY],
  ["7d", 7 * DAY],
  ["30d", 30 * DAY],
  ["90d", 90 * DAY],
  ["1y", YEAR],
  ["10y", 10 * YEAR],
  ["all", Infinity],
]);

/** The shortest span that holds enough readings for a telling chart. */
export function spanFor(interval: number): [name: string, length: number] {
  return [...SPANS].find(([, length]) => length >= interval * 90) ?? ["all", Infinity];
}
