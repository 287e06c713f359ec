import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command, CommanderError } from "commander";
import { LittoralError, messageOf, UsageError } from "../schemas/errors";
import { packageRoot } from "../schemas/package-root";
import { COMMANDS } from "./command-list";
import { plain } from "./output";

export function createProgram(): Command {
  const { version } = JSON.parse(readFileSync(join(packageRoot(), "package.json"), "utf8"));
  const program = new Command("littoral")
    .description("Sensor readings, live on a dashboard and clean for years of analysis.")
    .version(version)
    .option("--data <dir>", "the store on this machine (default: .littoral)")
    .option("--stack <name>", "use a deployed Pulumi stack instead")
    .option("--json", "print one JSON value on standard output")
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError("(add --help to see the usage)")
    .exitOverride();
  for (const define of COMMANDS) define(program);
  return program;
}

/** Runs the command, and gives its exit code. */
export async function run(args: string[]): Promise<number> {
  try {
    await createProgram().parseAsync(args.length > 0 ? args : ["demo"], { from: "user" });
    return Number(process.exitCode ?? 0);
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    for (const line of messageOf(error).split("\n")) console.error(`littoral: ${plain(line)}`);
    if (process.env.LITTORAL_DEBUG && !(error instanceof LittoralError)) console.error(error);
    return error instanceof UsageError ? 2 : 1;
  }
}
