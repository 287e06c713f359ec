import type { Command } from "commander";
import { defineExport } from "./commands/export";
import { defineForecast } from "./commands/forecast";
import { defineLoad } from "./commands/load";
import { defineQuery } from "./commands/query";
import { defineTrend } from "./commands/trend";

/** In the order of the help text. A definition imports its action only when it runs, which keeps start-up short. */
export const COMMANDS: ((program: Command) => void)[] = [
  defineLoad,
  defineQuery,
  defineExport,
  defineTrend,
  defineForecast,
];
