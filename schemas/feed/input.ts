import { z } from "zod";
import { aliases, name, text } from "./primitives";

export const time = z
  .strictObject({
    column: name.describe("The column that holds the reading's wall-clock time in the feed's zone."),
    aliases,
  })
  .describe("Where a reading's time comes from.");

export const format = z
  .strictObject({
    dateOrder: z.enum(["month-first", "day-first"]).optional().describe("How to read 01/02/2024."),
    decimal: z.enum([".", ","]).optional().describe("The decimal mark."),
    encoding: text.optional().describe("The code page of files that are not Unicode, such as windows-1252."),
  })
  .prefault({})
  .describe("Settles what a file's own evidence leaves open.");

export const missing = z
  .array(z.union([z.number(), text]))
  .default([])
  .describe("Sentinels and words that mean 'no value', beside the usual spellings. They become null with flag 9.");
