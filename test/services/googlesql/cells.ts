// Between the evaluator's value messages and the forms of WarehouseReader.
import type { Value } from "../../../schemas/sql/reader";
import type { ColumnType } from "../../../schemas/tables/table";
import { DAY, floorTo, formatInstant, formatWallClock, parseInstant, SECOND } from "../../../schemas/time";

// A DATETIME packs year, month, day, hour, minute and second into one integer, at these bits.
const SHIFTS = [26, 22, 17, 12, 6, 0];

/** The forms of JSON that BigQuery's load jobs are documented to take. */
const LOADABLE: Record<ColumnType, (value: Value) => boolean> = {
  STRING: (value) => typeof value === "string",
  FLOAT64: (value) => typeof value === "number",
  INT64: Number.isSafeInteger,
  BOOL: (value) => typeof value === "boolean",
  DATE: (value) => /^\d{4}-\d\d-\d\d$/.test(String(value)),
  DATETIME: (value) => /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d{1,6})?$/.test(String(value)),
  TIMESTAMP: (value) => /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d{1,6})?Z$/.test(String(value)),
};

const nanosOf = (time: number) => (time - floorTo(time, SECOND)) * 1000;

export function cellOf(type: ColumnType, value: Value | undefined) {
  if (value === null || value === undefined) return {};
  if (!LOADABLE[type](value)) throw new Error(`BigQuery does not load ${JSON.stringify(value)} as ${type}`);
  const text = String(value).replace(" ", "T");
  switch (type) {
    case "STRING":
      return { stringValue: value };
    case "FLOAT64":
      return { doubleValue: value };
    case "INT64":
      return { int64Value: value };
    case "BOOL":
      return { boolValue: value };
    case "DATE":
      return { dateValue: parseInstant(text) / DAY };
    case "TIMESTAMP": {
      const time = parseInstant(text);
      return { timestampValue: { seconds: floorTo(time, SECOND) / SECOND, nanos: nanosOf(time) } };
    }
    case "DATETIME": {
      const parts = text.split(/\D/).map(Number);
      const packed = SHIFTS.reduce((sum, shift, at) => sum + parts[at]! * 2 ** shift, 0);
      return { datetimeValue: { bitFieldDatetimeSeconds: packed, nanos: nanosOf(parseInstant(`${text}Z`)) } };
    }
  }
}

export function valueOfCell(cell: any): Value {
  if ("dateValue" in cell) return formatWallClock(cell.dateValue * DAY).slice(0, 10);
  if ("arrayValue" in cell) return (cell.arrayValue.element ?? []).map(valueOfCell);
  if ("timestampValue" in cell) {
    const { seconds = 0, nanos = 0 } = cell.timestampValue;
    return formatInstant(seconds * SECOND + nanos / 1000);
  }
  if ("datetimeValue" in cell) {
    const { bitFieldDatetimeSeconds: packed, nanos = 0 } = cell.datetimeValue;
    const [year, month, ...rest] = SHIFTS.map((shift, at) =>
      Math.floor((packed % 2 ** (SHIFTS[at - 1] ?? 40)) / 2 ** shift),
    );
    return formatWallClock(Date.UTC(year!, month! - 1, ...rest) * 1000 + nanos / 1000);
  }
  const [value = null] = Object.values(cell);
  if (typeof value === "object" && value !== null) throw new Error(`No plain form for ${JSON.stringify(cell)}`);
  return value as Value;
}
