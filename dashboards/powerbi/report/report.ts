import type { Feed } from "../../../schemas/feed/feed";
import { jsonFile } from "../json-file";
import { oneLine } from "../quoting";
import { groupingPage } from "./grouping-page";
import { layOut, PAGE_WIDTH, type Page } from "./layout";
import { overviewPage } from "./overview-page";
import { qualityPage } from "./quality-page";
import { trendsPage } from "./trends-page";

// The schemas of November 2025. Newer ones would shut out more installed copies of Power BI Desktop.
const VERSIONS = { visual: "2.4.0", report: "3.0.0", page: "2.0.0" };

function definitionFile(schema: string, content: object): string {
  return jsonFile(`item/report/definition/${schema}`, content);
}

function pageFiles({ name, title, bands }: Page): [string, string][] {
  const { height, placed } = layOut(bands);
  const page = { name, displayName: oneLine(title) || name, displayOption: "FitToWidth", width: PAGE_WIDTH, height };
  return [
    [`pages/${name}/page.json`, definitionFile(`page/${VERSIONS.page}`, page)],
    ...placed.map(({ position, visual }, index): [string, string] => {
      const container = { name: `${name}-${index + 1}`, position: { ...position, z: index, tabOrder: index }, visual };
      const path = `pages/${name}/visuals/${container.name}/visual.json`;
      return [path, definitionFile(`visualContainer/${VERSIONS.visual}`, container)];
    }),
  ];
}

/** The files of a report's `definition` folder, by path. */
export function reportFiles(feed: Feed): Record<string, string> {
  const groupingPages = feed.groupings.map((grouping, index) => groupingPage(feed, grouping, index));
  const pages = [overviewPage(feed), trendsPage(feed), qualityPage(feed), ...groupingPages];
  const pageOrder = pages.map(({ name }) => name);
  const baseTheme = { name: "CY24SU10", reportVersionAtImport: VERSIONS, type: "SharedResources" };
  return {
    "version.json": definitionFile("versionMetadata/1.0.0", { version: "2.0.0" }),
    "report.json": definitionFile(`report/${VERSIONS.report}`, { themeCollection: { baseTheme } }),
    "pages/pages.json": definitionFile("pagesMetadata/1.0.0", { pageOrder, activePageName: pageOrder[0] }),
    ...Object.fromEntries(pages.flatMap(pageFiles)),
  };
}
