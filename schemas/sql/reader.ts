import type { ColumnType } from "../tables/table";
import type { Dialect } from "./dialect";

/** Numbers are numbers. Times are ISO 8601 text: an instant ends in Z, and a fraction shows only if there is one. */
export type Value = string | number | boolean | null | Value[] | { [field: string]: Value };
export type Row = Record<string, Value>;

export interface Page {
  /** A type that none of our tables has, such as a list, is given as STRING. */
  columns: { name: string; type: ColumnType }[];
  rows: Value[][];
}

/** The warehouse, for reading. */
export interface WarehouseReader {
  sql: Dialect;
  /** Every row of one of our own SELECTs. */
  query<T = Row>(select: string): Promise<T[]>;
  /** Anyone's SQL, a page at a time and at least one page. Anything but one read-only query is refused. */
  scan(select: string): AsyncIterable<Page>;
}

export function rowsOf<T = Row>({ columns, rows }: Page): T[] {
  return rows.map((values) => Object.fromEntries(columns.map(({ name }, index) => [name, values[index]])) as T);
}
