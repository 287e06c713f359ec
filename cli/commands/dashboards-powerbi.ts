import { type Command, Option } from "commander";
import { FEED_FLAG, FEED_HELP } from "../options";

const EXAMPLES = `
Examples:
  littoral dashboards powerbi --feed beach --out report --stack dev
  littoral dashboards powerbi --feed beach --out report --parquet parquet`;

export function definePowerBi(dashboards: Command): void {
  dashboards
    .command("powerbi")
    .description("write a Power BI project that reads BigQuery, or the files of `littoral export`")
    .requiredOption(FEED_FLAG, FEED_HELP)
    .requiredOption("--out <dir>", "the folder for the project")
    .option("--project <id>", "the Google Cloud project (default: the stack's)")
    .option("--dataset <name>", "the BigQuery dataset (default: the stack's, or water_quality_data)")
    .addOption(
      new Option("--parquet <dir>", "read the export in this folder, as Power BI's machine names it").conflicts([
        "project",
        "dataset",
      ]),
    )
    .option("--force", "replace a project that Power BI Desktop has saved, and any edits made there")
    .addHelpText("after", EXAMPLES)
    .action(async (_options, command: Command) => {
      const { writePowerBi } = await import("../actions/dashboards-powerbi.js");
      await writePowerBi(command.optsWithGlobals());
    });
}
