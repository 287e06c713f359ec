// The small expression language in which a report names the model's fields and its own settings.
import { oneLine, singleQuoted } from "../quoting";

export interface Field {
  kind: "Column" | "Measure";
  table: string;
  name: string;
  /** What the visual calls it. */
  label: string;
}

export function columnOf(table: string, name: string, label: string): Field {
  return { kind: "Column", table, name, label };
}

export function columnsOf(table: string, labels: Record<string, string>): Field[] {
  return Object.entries(labels).map(([name, label]) => columnOf(table, name, label));
}

export function measureOf(table: string, name: string, label = name): Field {
  return { kind: "Measure", table, name, label };
}

export function fieldExpression({ kind, table, name }: Field, source: object = { Entity: table }): object {
  return { [kind]: { Expression: { SourceRef: source }, Property: name } };
}

export function queryRef({ table, name }: Field): string {
  return `${table}.${name}`;
}

export function projection(field: Field): object {
  return {
    field: fieldExpression(field),
    queryRef: queryRef(field),
    nativeQueryRef: field.name,
    displayName: oneLine(field.label) || field.name,
  };
}

type Setting = string | number | boolean;

function literal(value: Setting): object {
  const typed = typeof value === "number" ? `${value}D` : String(value);
  return { Literal: { Value: typeof value === "string" ? singleQuoted(oneLine(value)) : typed } };
}

export function colour(hex: string): object {
  return { solid: { color: { expr: literal(hex) } } };
}

/** One entry of a formatting object. */
export function settings(values: Record<string, Setting | object>, selector?: object): object {
  const properties = Object.entries(values).map(([name, value]) => [
    name,
    typeof value === "object" ? value : { expr: literal(value) },
  ]);
  return { properties: Object.fromEntries(properties), selector };
}

/** What a slicer has selected when the report opens. */
export function selection(field: Field, value: string): object {
  const chosen = { Expressions: [fieldExpression(field, { Source: "t" })], Values: [[literal(value)]] };
  return {
    filter: { Version: 2, From: [{ Name: "t", Entity: field.table, Type: 0 }], Where: [{ Condition: { In: chosen } }] },
  };
}
