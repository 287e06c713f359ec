import type { Counts } from "../schemas/models/accounting";
import { counted } from "./output";

export function describeCounts({ received, stored, corrected, duplicates, rejected }: Counts): string {
  const outcomes = [
    counted(stored, "stored", "stored"),
    counted(corrected, "corrected", "corrected"),
    counted(duplicates, "duplicate"),
    counted(rejected, "rejected", "rejected"),
  ];
  return `${counted(received, "row")} received: ${outcomes.join(", ")}.`;
}
