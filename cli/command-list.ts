import type { Command } from "commander";

/** In the order of the help text. A definition imports its action only when it runs, which keeps start-up short. */
export const COMMANDS: ((program: Command) => void)[] = [];
