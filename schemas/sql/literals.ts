import type { ColumnType } from "../tables/table";
import { formatWallClock, type Micros, parseInstant } from "../time";
import type { Dialect } from "./dialect";
import type { Value } from "./reader";

/** With an exponent, because DuckDB reads a plain 0.1 as a decimal. */
export function float(value: number): string {
  return value < 0 ? `(${value.toExponential()})` : value.toExponential();
}

export function instant(sql: Dialect, time: Micros): string {
  return `CAST('${formatWallClock(time).replace("T", " ")}+00' AS ${sql.type("TIMESTAMP")})`;
}

export type TimeType = "TIMESTAMP" | "DATETIME" | "DATE";

export function timeLiteral(sql: Dialect, type: TimeType, time: Micros): string {
  if (type === "TIMESTAMP") return instant(sql, time);
  const text = formatWallClock(time).replace("T", " ");
  return `CAST('${type === "DATE" ? text.slice(0, 10) : text}' AS ${sql.type(type)})`;
}

export function typedNull(sql: Dialect, type: ColumnType): string {
  return `CAST(NULL AS ${sql.type(type)})`;
}

/** A value in the form that queries return, as SQL of the given type. */
export function literal(sql: Dialect, type: ColumnType, value: Value | undefined): string {
  if (value === null || value === undefined) return typedNull(sql, type);
  switch (type) {
    case "STRING":
      return sql.text(String(value));
    case "FLOAT64":
      return Number.isFinite(value) ? float(Number(value)) : typedNull(sql, type);
    case "INT64":
      return BigInt(String(value)).toString();
    case "BOOL":
      return value ? "TRUE" : "FALSE";
    case "TIMESTAMP":
      return instant(sql, parseInstant(String(value)));
    default:
      return `CAST(${sql.text(String(value))} AS ${sql.type(type)})`;
  }
}

export function nameList(sql: Dialect, names: readonly string[], alias?: string): string {
  return names.map((name) => (alias ? `${alias}.${sql.name(name)}` : sql.name(name))).join(", ");
}

export function textIn(sql: Dialect, expression: string, values: readonly string[]): string {
  return values.length === 0 ? "FALSE" : `${expression} IN (${values.map(sql.text).join(", ")})`;
}
