import { z } from "zod";
import { type Context, checkField, type Faults, type Kind, resolve, shaped, within } from "./context";
import { references } from "./shapes";

const query = z.object({ query: z.string().optional() });

const column = z.object({
  operationType: z.string(),
  dataType: z.string(),
  isBucketed: z.boolean(),
  sourceField: z.string().optional(),
  references: z.array(z.string()).optional(),
  filter: query.optional(),
  params: z
    .object({
      sortField: z.string().optional(),
      orderBy: z.object({ columnId: z.string().optional() }).optional(),
    })
    .optional(),
});

const layer = z.object({ columnOrder: z.array(z.string()), columns: z.record(z.string(), column) });

const lens = z.object({
  visualizationType: z.string(),
  references,
  state: z.object({
    datasourceStates: z.object({ formBased: z.object({ layers: z.record(z.string(), layer) }) }),
    visualization: z.record(z.string(), z.unknown()),
    query: query.optional(),
  }),
});

type Layer = z.output<typeof layer>;
type Fields = Record<string, string> | undefined;

const OPERANDS: Record<string, Kind> = {
  average: "number",
  sum: "number",
  median: "number",
  percentile: "number",
  min: "ordered",
  max: "ordered",
  terms: "term",
  date_histogram: "date",
};

const NEEDED_ACCESSORS: Record<string, string[]> = {
  lnsXY: ["accessors"],
  lnsMetric: ["metricAccessor"],
  lnsHeatmap: ["xAccessor", "valueAccessor"],
  lnsDatatable: ["columnId"],
};

const ACCESSOR = /[aA]ccessors?$|^(columnId|metrics|primaryGroups)$/;

function* checkQuery(fields: Fields, text = ""): Faults {
  for (const [, field = ""] of text.matchAll(/(?:^|[\s(])"?([\w@.]+)"?\s*:/g)) yield* checkField(fields, field, "any");
}

function* checkLayer({ columns, columnOrder }: Layer, fields: Fields): Faults {
  if (Object.keys(columns).sort().join() !== columnOrder.toSorted().join()) yield "columnOrder differs from columns";
  const bucketed = columnOrder.map((id) => columns[id]?.isBucketed);
  if (bucketed.some((is, position) => is && bucketed[position - 1] === false)) yield "a bucket follows a metric";

  for (const { operationType, dataType, sourceField, filter, params, references = [] } of Object.values(columns)) {
    for (const id of [...references, params?.orderBy?.columnId]) {
      if (id !== undefined && !Object.hasOwn(columns, id)) yield `there is no column ${id}`;
    }
    if (sourceField !== undefined && sourceField !== "___records___") {
      const ownKind = (["number", "string", "date"] as const).find((kind) => kind === dataType);
      const kind = operationType === "last_value" ? ownKind : OPERANDS[operationType];
      yield* checkField(fields, sourceField, kind ?? "any");
    }
    if (params?.sortField !== undefined) yield* checkField(fields, params.sortField, "date");
    yield* checkQuery(fields, filter?.query);
  }
}

/** Each column that the visualization names, with the key that names it and the layer that it is in. */
function* accessorsIn(value: unknown, outerLayer = ""): Generator<{ layerId: string; key: string; id: string }> {
  if (typeof value !== "object" || value === null) return;
  const layerId = "layerId" in value ? String(value.layerId) : outerLayer;
  for (const [key, inner] of Object.entries(value)) {
    const ids = ACCESSOR.test(key) ? [inner].flat().filter((id) => typeof id === "string") : [];
    for (const id of ids) yield { layerId, key, id };
    yield* accessorsIn(inner, layerId);
  }
}

export function checkLens(attributes: unknown, context: Context): Faults {
  return shaped(lens, attributes, function* ({ visualizationType, references, state }) {
    const { layers } = state.datasourceStates.formBased;
    for (const [layerId, layer] of Object.entries(layers)) {
      const name = `indexpattern-datasource-layer-${layerId}`;
      const own = yield* resolve(references, name);
      const outer = yield* within("in the dashboard", resolve(context.references, name));
      if (own && outer && own !== outer) yield `the panel and the dashboard differ on ${name}`;
      const fields = context.fieldsOf(outer ?? "");
      yield* within(`layer ${layerId}`, checkLayer(layer, fields));
      yield* checkQuery(fields, state.query?.query);
    }

    const accessors = [...accessorsIn(state.visualization)];
    for (const { layerId, key, id } of accessors) {
      if (!Object.hasOwn(layers[layerId]?.columns ?? {}, id)) yield `${key} names ${id}, no column of layer ${layerId}`;
    }
    for (const needed of NEEDED_ACCESSORS[visualizationType] ?? []) {
      if (!accessors.some(({ key }) => key === needed)) yield `${visualizationType} needs ${needed}`;
    }
  });
}
