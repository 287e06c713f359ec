// Kibana takes a dashboard's panels as any text, so an import that succeeds proves little. This looks inside.
import type { z } from "zod";
import { GRID_COLUMNS } from "../dashboard";
import type { Reference } from "../saved-object";
import { checkField, type Faults, type Mappings, repeats, resolve, shaped, within } from "./context";
import { checkLens } from "./lens";
import { checkMap } from "./map";
import * as shapes from "./shapes";

type Panel = z.output<typeof shapes.panel>;
type Saved = z.output<typeof shapes.savedObject>;

// Kibana 8.15 answers 422 to a later one.
const NEWEST_VERSIONS: Record<string, string> = { dashboard: "10.2.0", "index-pattern": "8.0.0", map: "8.4.0" };

function* checkLayout(panels: Panel[]): Faults {
  const ids = panels.map(({ panelIndex }) => panelIndex);
  yield* repeats("panel", ids);
  for (const [position, { panelIndex, gridData: a }] of panels.entries()) {
    if (a.i !== panelIndex) yield `panel ${panelIndex} has the place of ${a.i}`;
    if (a.x + a.w > GRID_COLUMNS) yield `panel ${panelIndex} is off the page`;
    for (const { gridData: b } of panels.slice(0, position)) {
      const overlaps = a.x < b.x + b.w && b.x < a.x + a.w && a.y < b.y + b.h && b.y < a.y + a.h;
      if (overlaps) yield `panel ${panelIndex} overlaps ${b.i}`;
    }
  }
}

function* checkPanel(panel: Panel, all: Reference[], fieldsOf: Mappings): Faults {
  const prefix = `${panel.panelIndex}:`;
  const references = all
    .filter(({ name }) => name.startsWith(prefix))
    .map((reference) => ({ ...reference, name: reference.name.slice(prefix.length) }));
  if (panel.panelRefName !== undefined) yield* resolve(references, panel.panelRefName);
  else if (panel.type === "lens") yield* checkLens(panel.embeddableConfig.attributes, { references, fieldsOf });
  else if (panel.type === "map") yield* checkMap(panel.embeddableConfig.attributes, { references, fieldsOf });
}

function checkDashboard({ attributes, references }: Saved, fieldsOf: Mappings): Faults {
  return shaped(shapes.dashboard, attributes, function* ({ panelsJSON: panels, controlGroupInput }) {
    yield* checkLayout(panels);
    for (const panel of panels) yield* within(`panel ${panel.panelIndex}`, checkPanel(panel, references, fieldsOf));
    for (const [id, { type, explicitInput }] of Object.entries(controlGroupInput?.panelsJSON ?? {})) {
      if (type !== "optionsListControl") continue;
      const fields = fieldsOf((yield* resolve(references, `controlGroup_${id}:optionsListDataView`)) ?? "");
      yield* within(`control ${id}`, checkField(fields, explicitInput.fieldName ?? "", "term"));
    }
  });
}

function checkDataView({ attributes }: Saved, mappings: Mappings): Faults {
  return shaped(shapes.dataView, attributes, function* ({ title, timeFieldName, fieldAttrs = {} }) {
    if (timeFieldName !== undefined) yield* checkField(mappings(title), timeFieldName, "date");
    for (const field of Object.keys(fieldAttrs)) yield* checkField(mappings(title), field, "any");
  });
}

function* checkVersion({ type, typeMigrationVersion, migrationVersion }: Saved): Faults {
  const newest = NEWEST_VERSIONS[type];
  const version = typeMigrationVersion ?? migrationVersion?.[type];
  if (newest === undefined) return;
  if (version === undefined) yield "it has no typeMigrationVersion";
  else if (version.localeCompare(newest, "en", { numeric: true }) > 0) yield `${version} is too new for Kibana 8.15`;
}

function* checkObject(object: Saved, all: Saved[], mappings: Mappings): Faults {
  const find = (type: string, id: string): Saved | undefined =>
    all.find((other) => other.type === type && other.id === id);
  const fieldsOf: Mappings = (id) => {
    const view = find("index-pattern", id);
    return view && mappings(String(view.attributes.title));
  };
  yield* checkVersion(object);
  for (const { type, id } of object.references)
    if (!find(type, id)) yield `it refers to ${type} ${id}, which is missing`;
  if (object.type === "dashboard") yield* checkDashboard(object, fieldsOf);
  if (object.type === "index-pattern") yield* checkDataView(object, mappings);
  if (object.type === "map") yield* checkMap(object.attributes, { references: object.references, fieldsOf });
}

/** The faults in an export: its shape, references, accessors and layout, and its fields where `mappings` knows them. */
export function checkSavedObjects(ndjson: string, mappings: Mappings = () => undefined): string[] {
  const objects: Saved[] = [];
  const faults: string[] = [];
  for (const [index, line] of ndjson.split("\n").entries()) {
    // An export ends with a summary.
    if (line.trim() === "" || /^\{[^{]*"exportedCount"/.test(line)) continue;
    const result = shapes.jsonText(shapes.savedObject).safeParse(line);
    if (result.success) objects.push(result.data);
    else
      faults.push(...result.error.issues.map(({ path, message }) => `line ${index + 1}: ${path.join(".")} ${message}`));
  }
  const names = objects.map(({ type, id }) => `${type} ${id}`);
  faults.push(...repeats("object", names));
  for (const object of objects) {
    faults.push(...within(`${object.type} ${object.id}`, checkObject(object, objects, mappings)));
  }
  return [...new Set(faults)];
}
