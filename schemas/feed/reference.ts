import { z } from "zod";
import { format } from "./input";
import { column, described, name } from "./primitives";

export const reference = z.strictObject({
  description: described.description,
  format,
  columns: z.record(name, column.prefault({})).describe("The columns to keep."),
  match: z.array(name).min(1).describe("Columns, named alike in the feed and here, that must be equal."),
  valid: z
    .strictObject({
      from: name.describe("The column with the first year or date. Empty means always."),
      to: name.describe("The column with the last year or date. Empty means still."),
    })
    .optional()
    .describe("When a row applies. Number columns hold years; text columns hold ISO dates."),
  perMetric: z
    .strictObject({
      parameter: name.describe("The column that names a metric's `parameter`."),
      show: name.describe("The text column that the joined view shows beside each metric."),
    })
    .optional()
    .describe("For a table with rows about single metrics, such as lab methods."),
  coordinates: z
    .strictObject({
      latitude: name.describe("A number column, in degrees north."),
      longitude: name.describe("A number column, in degrees east."),
    })
    .optional()
    .describe("Where the stations are."),
});
