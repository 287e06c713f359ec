import { Readable } from "node:stream";
import { csvLine } from "../../../../schemas/csv";
import type { Page, WarehouseReader } from "../../../../schemas/sql/reader";
import { namesOf } from "../../../../schemas/tables/table";
import { type Context, RequestError } from "../context";
import { downloadSelect } from "../queries/download";
import type { Selection } from "../request";
import { resolveSelection } from "./explore";

async function* linesOf(pages: AsyncIterable<Page>): AsyncIterable<string> {
  let isFirst = true;
  for await (const { columns, rows } of pages) {
    yield (isFirst ? [namesOf(columns), ...rows] : rows).map(csvLine).join("");
    isFirst = false;
  }
}

/** Every reading behind an Explore view, with its flags and with no downsampling. */
export async function downloadView(
  context: Context,
  selection: Selection,
  warehouse: WarehouseReader,
): Promise<Readable> {
  const { sql, feed } = context;
  const { stations, range } = await resolveSelection(context, selection);
  if (stations.length === 0) throw new RequestError(404, `The feed ${feed.name} has no readings.`);

  const ids = stations.map(({ id }) => id);
  return Readable.from(linesOf(warehouse.scan(downloadSelect(sql, feed, ids, range))), { objectMode: false });
}
