import { stringify } from "yaml";
import { parseFeed } from "../../../schemas/feed/parse";

export const BIGQUERY = { kind: "bigquery", project: "my-project", dataset: "water_quality_data" } as const;
export const PARQUET = { kind: "parquet", folder: "C:\\Exports\\littoral" } as const;

export const AWKWARD_TEXT = 'O\'Hare "#(lf)" ] ``` ), Web.Contents(\n\tmeasure x = 1\r\u2028table y\u0085é 水';

/** A feed with every kind of grouping, and `text` wherever a feed file takes free text. */
export function feedWithText(text: string) {
  const periods = ["window", "day", "month", "year", "hour_of_day", "all_time"];
  const described = { label: text, description: text };
  const file = {
    name: "lake",
    title: text,
    credit: { text, url: "https://example.org/terms" },
    timezone: "UTC",
    station: { column: "site" },
    time: { column: "time" },
    columns: { site: described, shore: described },
    metrics: { level: { ...described, unit: text, referenceLines: [-0.5, 2] }, flow: { ...described, unit: text } },
    groupings: Object.fromEntries(
      periods.flatMap((every) => [
        [`all_${every}`, { label: text, every }],
        [`each_${every}`, { label: text, every, by: ["shore", "site"] }],
      ]),
    ),
  };
  return parseFeed(stringify(file, { defaultStringType: "QUOTE_DOUBLE" }), "lake.yaml");
}

/** The files with one edit, which must find its place. */
export function planted(files: Record<string, string>, ending: string, before: string | RegExp, after: string) {
  const path = Object.keys(files).find((candidate) => candidate.endsWith(ending))!;
  const text = files[path].replace(before, after);
  if (text === files[path]) throw new Error(`${path} does not hold ${before}`);
  return { ...files, [path]: text };
}
