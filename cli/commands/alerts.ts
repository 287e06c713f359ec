import type { Command } from "commander";
import { FEED_FLAG, wholeNumber } from "../options";

export function defineAlerts(program: Command): void {
  program
    .command("alerts")
    .summary("list alert episodes")
    .description(
      "List alert episodes: the open ones first, then the newest. Times in the table are in the feed's zone.",
    )
    .option(FEED_FLAG, "only this feed (default: all in the store)")
    .option("--station <name>", "only this station")
    .option("--open", "only episodes that have not cleared")
    .option("--limit <count>", "list at most this many (default: 50; all with --json)", wholeNumber)
    .addHelpText("after", "\nExample:\n  littoral alerts --feed beach --open")
    .action(async (_options, command: Command) =>
      (await import("../actions/alerts.js")).alerts(command.optsWithGlobals()),
    );
}

export function defineBacktest(program: Command): void {
  program
    .command("backtest")
    .summary("try a changed feed file on history")
    .description(
      "Show the flags and episodes that history would have had under a feed file, beside today's. It changes nothing.",
    )
    .requiredOption(FEED_FLAG, "the path of the changed feed file, or the name of a feed whose file you have edited")
    .addHelpText("after", "\nExample:\n  littoral backtest --feed stricter-beach.yaml")
    .action(async (_options, command: Command) =>
      (await import("../actions/backtest.js")).backtest(command.optsWithGlobals()),
    );
}
