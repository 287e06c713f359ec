import { createHash } from "node:crypto";

/** Hex digits that depend on the parts alone. Stored data holds these ids, so the recipe is fixed. */
export function digest(parts: unknown, length = 16): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("hex").slice(0, length);
}

/** 52 bits, so that JSON, Power BI and spreadsheets' doubles all hold it exactly. */
export function stationId(station: string): number {
  return Number.parseInt(digest(station, 13), 16);
}
