import type { estypes } from "@elastic/elasticsearch";
import { LittoralError } from "../errors";

/** Ages count from the creation of a year's index, so a backfilled year starts hot too. */
export interface Lifecycle {
  /** @default 400 */
  warmAfterDays?: number;
  /** Without it there is no cold phase. A cold year still takes corrections. */
  coldAfterDays?: number;
  /** Without it there is no frozen phase. A frozen year is a searchable snapshot, and takes no corrections. */
  frozenAfterDays?: number;
  /** Holds the frozen years. @default "found-snapshots", which every Elastic Cloud deployment has */
  snapshotRepository?: string;
}

const WARM_AFTER_DAYS = 400;
const DAYS_OF_A_YEAR = 366;

function checkAges(ages: [key: keyof Lifecycle, days: number | undefined][]): void {
  let least = 0;
  for (const [key, days] of ages) {
    if (days === undefined) continue;
    // Frozen any sooner, the running year would refuse live readings.
    if (key === "frozenAfterDays") least = Math.max(least, DAYS_OF_A_YEAR + 1);
    if (!Number.isInteger(days) || days < least) throw new LittoralError(`${key} must be a whole number from ${least}`);
    least = days + 1;
  }
}

/** Fails, naming the key, unless the phases are in order. */
export function lifecyclePolicy(lifecycle: Lifecycle = {}): estypes.IlmPolicy {
  const { warmAfterDays = WARM_AFTER_DAYS, coldAfterDays, frozenAfterDays } = lifecycle;
  checkAges([
    ["warmAfterDays", warmAfterDays],
    ["coldAfterDays", coldAfterDays],
    ["frozenAfterDays", frozenAfterDays],
  ]);

  const phases: estypes.IlmPhases = {
    hot: { min_age: "0d", actions: { set_priority: { priority: 100 } } },
    warm: { min_age: `${warmAfterDays}d`, actions: { set_priority: { priority: 50 } } },
  };
  if (coldAfterDays !== undefined) {
    phases.cold = { min_age: `${coldAfterDays}d`, actions: { set_priority: { priority: 0 } } };
  }
  if (frozenAfterDays !== undefined) {
    const snapshot_repository = lifecycle.snapshotRepository ?? "found-snapshots";
    phases.frozen = { min_age: `${frozenAfterDays}d`, actions: { searchable_snapshot: { snapshot_repository } } };
  }
  return { phases };
}
