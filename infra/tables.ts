import type { Resource } from "@pulumi/pulumi";
import type { Feed } from "../schemas/feed/feed";
import { feedViews } from "../schemas/models/views";
import { googleSql } from "../schemas/sql/dialect";
import { feedTables } from "../schemas/tables/feed-tables";
import { SHARED_TABLES } from "../schemas/tables/shared-tables";
import type { Table } from "../schemas/tables/table";
import type { Warehouse } from "./components/warehouse";
import { inDeployedOrder, type Layout } from "./layout";
import type { Settings } from "./settings/settings";

/** Creates the tables that all feeds share, and gives a function that creates one feed's and returns all that it needs. */
export function tableMaker(
  warehouse: Warehouse,
  { project, dataset }: Settings,
  deployed: Layout | undefined,
): (feed: Feed) => Resource[] {
  const add = (table: Table): Resource => warehouse.addTable(inDeployedOrder(table, deployed));
  const shared = SHARED_TABLES.map(add);
  return (feed) => {
    const tables = [...shared, ...feedTables(feed).map(add)];
    const views = feedViews(googleSql(`${project}.${dataset}`), feed).map((view) => warehouse.addView(view, tables));
    return [...tables, ...views];
  };
}
