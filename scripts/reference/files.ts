import { feedJsonSchema } from "../../schemas/feed/json-schema";
import { costPage } from "../cost/page";
import { commandsPage } from "./commands";
import { feedSettingsPage } from "./feed-settings";

/** The files that are written from the code, by their paths in the project. */
export function generatedFiles(): Record<string, string> {
  return {
    "schemas/feed.schema.json": `${JSON.stringify(feedJsonSchema(), null, 2)}\n`,
    "docs/commands.md": commandsPage(),
    "docs/cost.md": costPage(),
    "docs/feed-settings.md": feedSettingsPage(),
  };
}
