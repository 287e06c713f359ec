import type { Feed } from "../../schemas/feed/feed";
import { digest } from "../../schemas/ids";
import { jsonFile } from "./json-file";
import type { DataSource } from "./model/queries";
import { starModel } from "./model/star";
import { tmdlFiles } from "./model/tmdl";
import { reportFiles } from "./report/report";

export interface PowerBiProject {
  /** The file to open. */
  entry: string;
  /** The folders of the semantic model and the report. */
  folders: string[];
  /** Every file's text, by its path with forward slashes. */
  files: Record<string, string>;
}

/** Derived from the names, so that a project written again is the same item to Fabric's Git integration. */
function platformFile(feed: Feed, type: "SemanticModel" | "Report"): string {
  const hex = digest(["powerbi", feed.name, type], 30);
  const logicalId = hex.replace(/(.{8})(.{4})(.{3})(.{3})/, "$1-$2-4$3-8$4-");
  return jsonFile("gitIntegration/platformProperties/2.0.0", {
    metadata: { type, displayName: feed.name },
    config: { version: "2.0", logicalId },
  });
}

function below(folder: string, files: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(files).map(([path, text]) => [`${folder}/${path}`, text]));
}

/** A Power BI project (PBIP) for a feed. */
export function powerBiProject(feed: Feed, source: DataSource): PowerBiProject {
  const entry = `${feed.name}.pbip`;
  const model = `${feed.name}.SemanticModel`;
  const report = `${feed.name}.Report`;
  const files = {
    [entry]: jsonFile("pbip/pbipProperties/1.0.0", { version: "1.0", artifacts: [{ report: { path: report } }] }),
    ...below(model, {
      ".platform": platformFile(feed, "SemanticModel"),
      "definition.pbism": jsonFile("item/semanticModel/definitionProperties/1.0.0", { version: "4.2", settings: {} }),
      ...below("definition", tmdlFiles(starModel(feed, source))),
    }),
    ...below(report, {
      ".platform": platformFile(feed, "Report"),
      "definition.pbir": jsonFile("item/report/definitionProperties/2.0.0", {
        version: "4.0",
        datasetReference: { byPath: { path: `../${model}` } },
      }),
      ...below("definition", reportFiles(feed)),
    }),
  };
  return { entry, folders: [model, report], files };
}
