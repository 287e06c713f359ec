// Saved objects with the JSON inside their strings opened up.

function mapped(value: any, change: (key: string, inner: any) => any): any {
  if (Array.isArray(value)) return value.map((inner) => mapped(inner, change));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, change(key, inner)]));
}

const unpack = (value: any): any =>
  mapped(value, (key, inner) => unpack(key.endsWith("JSON") ? JSON.parse(inner) : inner));

const pack = (value: any): any =>
  mapped(value, (key, inner) =>
    key.endsWith("JSON") && typeof inner !== "string" ? JSON.stringify(pack(inner)) : pack(inner),
  );

export function unpacked(ndjson: string): any[] {
  return ndjson
    .trim()
    .split("\n")
    .map((line) => unpack(JSON.parse(line)));
}

export function packed(objects: any[]) {
  return objects.map((object) => JSON.stringify(pack(object))).join("\n");
}

export function partsOf(objects: any[]) {
  const dashboard = objects.find(({ type }) => type === "dashboard");
  const panels = dashboard.attributes.panelsJSON;
  const panel = (id: string) => panels.find(({ panelIndex }) => panelIndex === id);
  const state = (id: string) => panel(id).embeddableConfig.attributes.state;
  const layer = (id: string) => state(id).datasourceStates.formBased.layers.data;
  return { objects, dashboard, panels, panel, state, layer };
}
