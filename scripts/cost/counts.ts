// What the rehearsal counted. test/services/cost.test.ts counts it again, and LITTORAL_RECOUNT=1 rewrites the file.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { packageRoot } from "../../schemas/package-root";

/** One run of a function. */
export interface Run {
  /** Cloud Storage's writes and listings. */
  classA: number;
  /** Its reads. */
  classB: number;
  loadJobs: number;
  statements: number;
  /** For each statement, the tables that it names, and at least one: each is billed 10 MiB or more. */
  tables: number;
}

export interface FeedCounts {
  runs: Record<"idleSource" | "source" | "stage" | "idleRefresh" | "refresh" | "upkeep", Run>;
  /** For each reading. A row is sized as BigQuery bills it. */
  bytes: Record<"message" | "archive" | "staged" | "logRow" | "readingsRow", number>;
}

interface Size {
  gibibytes: number;
  timeoutSeconds: number;
}

interface Counts {
  feeds: Record<"beach" | "environment", FeedCounts>;
  /** The plan's defaults. */
  functions: Record<"index" | "stage", Size> & Record<"poll" | "relay" | "refresh", Size & { everyMinutes: number }>;
  /** When the storage subscription closes a file. */
  archiveFile: { seconds: number; bytes: number };
}

export const COUNTS: Counts = JSON.parse(readFileSync(join(packageRoot(), "scripts/cost/counts.json"), "utf8"));
