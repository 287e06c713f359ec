import { z } from "zod";
import { type Context, checkField, type Faults, type Kind, repeats, resolve, shaped } from "./context";
import { jsonText } from "./shapes";

const source = z.object({
  indexPatternRefName: z.string().optional(),
  geoField: z.string().optional(),
  topHitsSplitField: z.string().optional(),
  sortField: z.string().optional(),
  tooltipProperties: z.array(z.string()).default([]),
});

const map = z.object({
  layerListJSON: jsonText(z.array(z.object({ id: z.string(), type: z.string(), sourceDescriptor: source }))),
  mapStateJSON: jsonText(z.object({})),
  uiStateJSON: jsonText(z.object({})),
});

export function checkMap(attributes: unknown, { references, fieldsOf }: Context): Faults {
  return shaped(map, attributes, function* ({ layerListJSON: layers }) {
    const ids = layers.map(({ id }) => id);
    yield* repeats("layer", ids);
    for (const { sourceDescriptor: source } of layers) {
      if (source.indexPatternRefName === undefined) continue;
      const fields = fieldsOf((yield* resolve(references, source.indexPatternRefName)) ?? "");
      const uses: [string | undefined, Kind][] = [
        [source.geoField, "point"],
        [source.topHitsSplitField, "term"],
        [source.sortField, "ordered"],
        ...source.tooltipProperties.map((field): [string, Kind] => [field, "any"]),
      ];
      for (const [field, kind] of uses) if (field) yield* checkField(fields, field, kind);
    }
  });
}
