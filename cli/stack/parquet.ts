// A query's pages as a Parquet file, by way of a DuckDB that holds nothing else.
import { createWriteStream } from "node:fs";
import { copyFile, mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { DuckDBInstance } from "@duckdb/node-api";
import { duckDb as sql } from "../../schemas/sql/dialect";
import type { Page, Value } from "../../schemas/sql/reader";

/** As text, which also carries infinities and integers beyond a double. Lists and structs become JSON. */
function cellOf(value: Value): string | null {
  if (value === null) return null;
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

async function convert(lines: string, columns: Page["columns"], path: string): Promise<void> {
  const typed = columns.map(({ name, type }, at) => `CAST(cells[${at + 1}] AS ${sql.type(type)}) AS ${sql.name(name)}`);
  const source = `read_json(${sql.text(lines)}, format = 'newline_delimited', columns = {cells: 'VARCHAR[]'})`;
  const instance = await DuckDBInstance.create(":memory:", { autoinstall_known_extensions: "false" });
  const connection = await instance.connect();
  try {
    await connection.run(`COPY (SELECT ${typed.join(", ")} FROM ${source}) TO ${sql.text(path)} (FORMAT parquet)`);
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

export async function writeParquet(pages: AsyncIterable<Page>, path: string): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), "littoral-"));
  const [lines, draft] = [join(folder, "rows.jsonl"), join(folder, "rows.parquet")];
  let columns: Page["columns"] = [];
  async function* text(): AsyncGenerator<string> {
    for await (const page of pages) {
      columns = page.columns;
      yield page.rows.map((row) => `${JSON.stringify({ cells: row.map(cellOf) })}\n`).join("");
    }
  }
  try {
    await pipeline(text, createWriteStream(lines));
    await convert(lines, columns, draft);
    await copyFile(draft, path);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
