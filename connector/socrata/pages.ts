import { LittoralError } from "../../schemas/errors";
import { type Micros, parseInstant } from "../../schemas/time";
import type { SourceRecord } from "../records";
import { type RequestContext, requestRows } from "./request";
import type { SocrataSource } from "./source";

/** The last row that was read, in the order of `:updated_at` and `:id`. */
export interface Cursor {
  updatedAt: string;
  id: string;
  /** How many rows have been read. It orders the rows of one `:updated_at`. */
  rows: number;
}

export interface Page {
  /** Empty once the dataset has no more. */
  records: SourceRecord[];
  cursor: Cursor | undefined;
}

const quoted = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** A full replace gives every row the same time, and an offset would skip rows when one before it is revised. */
function rowsAfter({ updatedAt, id }: Cursor): string {
  return `:updated_at > ${quoted(updatedAt)} OR (:updated_at = ${quoted(updatedAt)} AND :id > ${quoted(id)})`;
}

function timeOf(updatedAt: string): Micros {
  return parseInstant(/(Z|[+-]\d\d:?\d\d)$/.test(updatedAt) ? updatedAt : `${updatedAt}Z`);
}

/** The rows that were added or revised after the cursor, as far as a page holds them. Undefined if stopped. */
export async function readPage(
  source: SocrataSource,
  after: Cursor | undefined,
  context: RequestContext,
): Promise<Page | undefined> {
  const { portal, dataset } = source;
  const query = { select: ":id, :updated_at, *", where: after && rowsAfter(after), order: ":updated_at, :id" };
  const rows = await requestRows(source, query, context);
  if (!rows) return undefined;

  let cursor = after;
  const records = rows.map((row): SourceRecord => {
    const fields: Record<string, unknown> = Object(row);
    const { ":id": id, ":updated_at": updatedAt } = fields;
    if (typeof id !== "string" || typeof updatedAt !== "string" || Number.isNaN(timeOf(updatedAt))) {
      throw new LittoralError(`${portal} gives rows of ${dataset} no :id or :updated_at, so they cannot be followed`);
    }
    if (id === after?.id && updatedAt === after.updatedAt) {
      throw new LittoralError(`${portal} repeats rows of ${dataset} that lie before the page that was asked for`);
    }
    cursor = { updatedAt, id, rows: (cursor?.rows ?? 0) + 1 };
    const published = Object.entries(fields).filter(([name]) => !name.startsWith(":"));
    return {
      bytes: Buffer.from(JSON.stringify(Object.fromEntries(published))),
      origin: `socrata:${dataset}/${id}`,
      sourceTime: timeOf(updatedAt),
      offset: cursor.rows,
    };
  });
  return { records, cursor };
}
