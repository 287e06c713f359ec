import { feedJsonSchema, type JsonSchema, variantsOf } from "../../schemas/feed/json-schema";
import { DURATION_PATTERN } from "../../schemas/time";
import { GENERATED, page, table } from "./markdown";

function kindOf(schema: JsonSchema): string {
  const choices = schema.enum ?? (schema.const === undefined ? undefined : [schema.const]);
  if (choices) return choices.map((choice) => `\`${choice}\``).join(", ");
  if (schema.pattern === DURATION_PATTERN.source) return "duration";
  if (schema.type === "array") return Array.isArray(schema.items) ? "[low, high]" : "list";
  if (schema.type === "object") return "";
  if (schema.anyOf) return [...new Set(schema.anyOf.map(kindOf))].join(" or ");
  return { string: "text", boolean: "true or false" }[String(schema.type)] ?? String(schema.type);
}

function defaultOf(schema: JsonSchema, isRequired: boolean): string {
  if (isRequired) return "required";
  return schema.default === undefined || typeof schema.default === "object" ? "" : `\`${schema.default}\``;
}

function rowsOf(schema: JsonSchema, path: string): string[][] {
  const own = Object.entries(schema.properties ?? {}).flatMap(([name, value]) => {
    const setting = value as JsonSchema;
    const place = path === "" ? name : `${path}.${name}`;
    const row = [
      `\`${place}\``,
      kindOf(setting),
      defaultOf(setting, schema.required?.includes(name) ?? false),
      setting.description ?? "",
    ];
    return [row, ...rowsOf(setting, place)];
  });
  const entries = variantsOf(schema.additionalProperties).flatMap((entry) => rowsOf(entry, `${path}.NAME`));
  const items = variantsOf(schema.items).flatMap((item) => rowsOf(item, `${path}[]`));
  return [...own, ...entries, ...items];
}

export function feedSettingsPage(): string {
  const rows = [...new Map(rowsOf(feedJsonSchema(), "").map((row) => [row.join(), row])).values()];
  return page(
    "# Feed file settings",
    GENERATED,
    "[The feed file](feed-file.md) explains them by example. `NAME` stands for a name of your own. " +
      "A duration is a number and one of `ms`, `s`, `m`, `h` and `d`.",
    table(["Setting", "Value", "Default", "Meaning"], rows),
  );
}
