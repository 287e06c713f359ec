// List prices in us-central1, in US dollars.
export const PRICES_READ = "December 2026";

export const MIB = 2 ** 20;
export const GIB = 2 ** 30;
export const TIB = 2 ** 40;

export interface Price {
  label: string;
  dollars: number;
  unit: string;
  /** Units a month, for the whole billing account. */
  free: number;
  source: string;
}

const GOOGLE = "Google's page, in an undated copy";
const COPIED = "**Unconfirmed**: a third party's copy of September 2026";
const OLD_COPY = "**Unconfirmed**: a third party's copy of 2025";
const UNCHECKED = "**Unconfirmed**: checked against no source";

function price(label: string, dollars: number, unit: string, free: number, source: string): Price {
  return { label, dollars, unit, free, source };
}

export const PRICES = {
  cpu: price("Functions: processor", 0.000024, "vCPU-second", 180_000, GOOGLE),
  memory: price("Functions: memory", 0.0000025, "GiB-second", 360_000, OLD_COPY),
  requests: price("Functions: requests", 0.4, "million", 2, OLD_COPY),
  messages: price("Pub/Sub: publishing and pushes", 40 / 1024, "GiB", 10, GOOGLE),
  archiving: price("Pub/Sub: writing to the bucket", 50 / 1024, "GiB", 0, COPIED),
  queries: price("BigQuery: queries", 6.25, "TiB", 1, COPIED),
  tables: price("BigQuery: storage", 0.023, "GiB", 10, COPIED),
  objects: price("Cloud Storage: storage", 0.02, "GiB", 5, COPIED),
  classA: price("Cloud Storage: writes and listings", 0.005, "thousand", 5, UNCHECKED),
  classB: price("Cloud Storage: reads", 0.0004, "thousand", 50, UNCHECKED),
  jobs: price("Cloud Scheduler", 0.1, "job", 3, GOOGLE),
  secrets: price("Secret Manager", 0.06, "version", 6, COPIED),
  images: price("Artifact Registry", 0.1, "GiB", 0.5, UNCHECKED),
};

export type Item = keyof typeof PRICES;

/** Two streaming jobs of one worker each, and of the two that they start with. */
export const DATAFLOW_DOLLARS = [243, 486] as const;

export function dollarsFor(item: Item, quantity: number, hasFreeTier = true): number {
  const { dollars, free } = PRICES[item];
  return Math.max(0, quantity - (hasFreeTier ? free : 0)) * dollars;
}
