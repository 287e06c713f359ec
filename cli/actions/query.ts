import { createReadStream, createWriteStream } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { csvLine } from "../../schemas/csv";
import { UsageError } from "../../schemas/errors";
import { asOfQuery } from "../../schemas/models/as-of";
import { type Page, rowsOf, type Value } from "../../schemas/sql/reader";
import { namesOf } from "../../schemas/tables/table";
import { loadedFeeds } from "../feeds";
import { parseMoment } from "../moment";
import { withStore } from "../open-store";
import type { GlobalOptions } from "../options";
import { counted, note, printTable } from "../output";
import type { Store } from "../store";

type Format = "table" | "csv" | "json" | "parquet";

interface QueryOptions extends GlobalOptions {
  format?: Format;
  out?: string;
  asOf?: string;
}

function formatOf({ format, json, out }: QueryOptions): Format {
  if (json && format !== undefined && format !== "json")
    throw new UsageError(`--json and --format ${format} exclude each other`);
  const byEnding = (["json", "parquet"] as const).find((ending) => extname(out ?? "") === `.${ending}`);
  const chosen = format ?? (json ? "json" : (byEnding ?? (out === undefined ? "table" : "csv")));
  if (chosen === "table" && out !== undefined) throw new UsageError("--out needs --format csv, json or parquet");
  if (chosen === "parquet" && out === undefined && process.stdout.isTTY)
    throw new UsageError("Parquet is binary; give --out FILE");
  return chosen;
}

async function* asText(pages: AsyncIterable<Page>, format: "csv" | "json"): AsyncGenerator<string> {
  let isFirstPage = true;
  let hasRows = false;
  for await (const page of pages) {
    if (isFirstPage) yield format === "csv" ? csvLine(namesOf(page.columns)) : "[";
    isFirstPage = false;
    if (page.rows.length === 0) continue;
    if (format === "csv") yield page.rows.map(csvLine).join("");
    else
      yield `${hasRows ? "," : ""}\n${rowsOf(page)
        .map((row) => JSON.stringify(row))
        .join(",\n")}`;
    hasRows = true;
  }
  if (format === "json") yield hasRows ? "\n]\n" : "]\n";
}

async function showTable(pages: AsyncIterable<Page>): Promise<void> {
  let header: string[] = [];
  const rows: Value[][] = [];
  for await (const page of pages) {
    header = namesOf(page.columns);
    for (const row of page.rows) rows.push(row);
  }
  printTable(header, rows);
  if (process.stderr.isTTY) note(`(${counted(rows.length, "row")})`);
}

/** By way of a draft, so that a query that fails leaves an earlier file as it was. */
async function writeFile(store: Store, select: string, format: Exclude<Format, "table">, out?: string): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), "littoral-"));
  const draft = join(folder, "result");
  try {
    if (format === "parquet") await store.exportParquet(select, draft);
    else await pipeline(asText(store.warehouse.scan(select), format), createWriteStream(draft));
    if (out === undefined) await pipeline(createReadStream(draft), process.stdout, { end: false });
    else await pipeline(createReadStream(draft), createWriteStream(out));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

export async function query(text: string, options: QueryOptions): Promise<void> {
  const format = formatOf(options);
  const asOf = options.asOf === undefined ? undefined : parseMoment("--as-of", options.asOf);
  await withStore(options, "read", async (store) => {
    const { warehouse } = store;
    const select =
      asOf === undefined ? text : asOfQuery(warehouse.sql, await loadedFeeds(store, undefined), text, asOf);
    if (format === "table") await showTable(warehouse.scan(select));
    else if (format === "parquet" || options.out !== undefined) await writeFile(store, select, format, options.out);
    else await pipeline(asText(warehouse.scan(select), format), process.stdout, { end: false });
  });
}
