import { z } from "zod";
import { missing } from "./input";
import { described, positiveDuration, text } from "./primitives";

const bounds = z
  .tuple([z.number().nullable(), z.number().nullable()], "write two bounds, such as [0, 40], or [0, null] for no top")
  .refine(([low, high]) => low === null || high === null || low <= high, "put the lower bound first");

const limit = z.number().positive();

export const metric = z.strictObject({
  ...described,
  unit: text.optional().describe("Shown beside values."),
  missing,
  parameter: text.optional().describe("The name by which reference tables know this metric."),
  referenceLines: z.array(z.number()).default([]).describe("Levels that charts mark with a line."),
  range: z
    .strictObject({
      fail: bounds.optional().describe("The sensor's limits: outside them a value fails (4). The bounds pass."),
      suspect: bounds.optional().describe("The operator's limits: outside them a value is suspect (3)."),
    })
    .optional()
    .describe("Gross range test."),
  spike: z
    .strictObject({
      suspect: limit.optional().describe("A distance over this is suspect (3)."),
      fail: limit.optional().describe("A distance over this fails (4)."),
    })
    .optional()
    .describe("Spike test: the distance from the mean of both neighbours."),
  rateOfChange: z
    .strictObject({
      limit: limit.describe("A change over this is suspect (3)."),
      per: positiveDuration.describe("The time that the limit is for."),
    })
    .optional()
    .describe("Rate of change test, against the previous reading."),
  flatLine: z
    .strictObject({
      tolerance: limit.describe("Values are flat while their range is under this."),
      suspect: positiveDuration.describe("Flat for this long is suspect (3)."),
      fail: positiveDuration.optional().describe("Flat for this long fails (4)."),
    })
    .optional()
    .describe("Flat line test."),
  outliers: z
    .boolean()
    .default(false)
    .describe("Mark values beyond 1.5 IQR of the station's previous `outlierPeriod`. This changes no flag."),
});
