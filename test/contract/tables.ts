// Compares what two warehouses hold.
import type { Feed } from "../../schemas/feed/feed";
import type { WarehouseReader } from "../../schemas/sql/reader";
import { feedTables } from "../../schemas/tables/feed-tables";
import { SHARED_TABLES } from "../../schemas/tables/shared-tables";
import { feedViewShapes } from "../../schemas/tables/view-shapes";

export const tablesOf = (feed: Feed) => [...SHARED_TABLES, ...feedTables(feed)];

/** Engines add in different orders, so fractions are compared to ten digits. */
export function rounded<T>(value: T): T {
  const round = (_key, item) =>
    typeof item === "number" && !Number.isInteger(item) ? Number(item.toPrecision(10)) : item;
  return JSON.parse(JSON.stringify(value, round));
}

export function inAnyOrder(rows: object[]): any[] {
  const lines = rounded(rows).map((row) => JSON.stringify(row, Object.keys(row).sort()));
  return lines.sort().map((line) => JSON.parse(line));
}

/** Every row of every table and view of a feed, by name. */
export async function contentsOf(warehouse: WarehouseReader, feed: Feed) {
  const contents: Record<string, any[]> = {};
  for (const { name } of [...tablesOf(feed), ...feedViewShapes(feed)]) {
    contents[name] = inAnyOrder(await warehouse.query(`SELECT * FROM ${warehouse.sql.table(name)}`));
  }
  return contents;
}
