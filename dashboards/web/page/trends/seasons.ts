import type { FeedInfo, TrendsData } from "../../shared/api";
import type { Point } from "../chart/points";
import { dateOf } from "../format";

export interface Season {
  label: string;
  /** Placed in one common year. */
  points: Point[];
}

/** The latest first. A season that runs over New Year stays whole. */
export function seasonsOf(means: TrendsData["means"], season: FeedInfo["season"]): Season[] {
  const start = season && season.from > season.to ? `${season.from.slice(0, 2)}-01` : "01-01";
  const seasons = new Map<string, Point[]>();
  for (const [date, mean] of means) {
    const carriedOver = Number(date.slice(5) < start);
    const year = Number(date.slice(0, 4)) - carriedOver;
    const label = start === "01-01" ? `${year}` : `${year}/${String(year + 1).slice(2)}`;
    // The common year has a 29 February.
    const common = (start > "02-29" ? 1999 : 2000) + carriedOver;
    if (!seasons.has(label)) seasons.set(label, []);
    seasons.get(label)?.push([dateOf(`${common}${date.slice(4)}`), mean]);
  }
  return [...seasons].map(([label, points]) => ({ label, points })).reverse();
}
