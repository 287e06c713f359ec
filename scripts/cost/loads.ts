// The loads that are priced, and what had to be assumed about them.
import type { Feed } from "../../schemas/feed/feed";
import { readFeedFile } from "../../schemas/feed/files";
import { COUNTS, type FeedCounts } from "./counts";

export interface Load {
  title: string;
  feed: Feed;
  counts: FeedCounts;
  source: "poll" | "relay";
  stations: number;
  /** Between two readings of a station. */
  seconds: number;
}

export const CHICAGO: Load = {
  title: "Chicago",
  feed: readFeedFile("beach").feed,
  counts: COUNTS.feeds.beach,
  source: "poll",
  stations: 6,
  seconds: 3600,
};

export const SENSORS: Load = {
  title: "1,000 sensors a minute",
  feed: readFeedFile("environment").feed,
  counts: COUNTS.feeds.environment,
  source: "relay",
  stations: 1000,
  seconds: 60,
};

export const FLOOD: Load = { ...SENSORS, title: "100,000 readings a second", stations: 1_000_000, seconds: 10 };

export const LOADS = [CHICAGO, SENSORS, FLOOD];

/** Emulators say nothing of these. */
export const ASSUMED = {
  secondsOfRun: { value: 3, label: "Seconds of any run of a function, its cold start included" },
  secondsOfStatement: { value: 1.5, label: "Seconds that `refresh` waits for a statement or a load job" },
  relayed: { value: 50_000, label: "Readings a second through `poll` or `relay`" },
  staged: { value: 50_000, label: "Readings a second through one `stage`" },
  indexed: { value: 5000, label: "Readings a second into the index, from one `index` or from `refresh`" },
  forecast: { value: 25, label: "Stations a second for which `refresh` reads the history and forecasts" },
  messageBytes: { value: 1_000_000, label: "Bytes in a full Pub/Sub message" },
  imageGibibytes: { value: 1, label: "GiB of the functions' images" },
};

export const readingsASecond = ({ stations, seconds }: Load): number => stations / seconds;
