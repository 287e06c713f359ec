export interface Reference {
  type: string;
  id: string;
  name: string;
}

export interface SavedObject {
  type: "index-pattern" | "dashboard";
  id: string;
  attributes: Record<string, unknown>;
  references: Reference[];
  coreMigrationVersion: string;
  typeMigrationVersion: string;
}

/** A panel before it has a place. Kibana keeps it by value, inside the dashboard. */
export interface Panel {
  id: string;
  type: "lens" | "map" | "visualization";
  title: string;
  config: Record<string, unknown>;
  references: Reference[];
}

// The model versions of Kibana 8.15. Later releases migrate from them; without any, an import runs every old migration.
const MODEL_VERSIONS = { "index-pattern": "8.0.0", dashboard: "10.2.0" } as const;

export function savedObject(
  type: SavedObject["type"],
  id: string,
  attributes: Record<string, unknown>,
  references: Reference[] = [],
): SavedObject {
  return {
    type,
    id,
    attributes,
    references,
    coreMigrationVersion: "8.8.0",
    typeMigrationVersion: MODEL_VERSIONS[type],
  };
}

export function dataViewReference(id: string, name: string): Reference {
  return { type: "index-pattern", id, name };
}

export function kuery(query = ""): { query: string; language: "kuery" } {
  return { query, language: "kuery" };
}

export function toNdjson(objects: readonly SavedObject[]): string {
  return objects.map((object) => `${JSON.stringify(object)}\n`).join("");
}
