import { z } from "zod";

/** Kibana keeps JSON inside JSON, as text. */
export function jsonText<T extends z.ZodType>(shape: T): z.ZodType<z.output<T>> {
  const parsed = z.string().transform((text, context): unknown => {
    try {
      return JSON.parse(text);
    } catch {
      context.addIssue({ code: "custom", message: "is not JSON" });
      return z.NEVER;
    }
  });
  return parsed.pipe(shape as z.ZodType) as z.ZodType<z.output<T>>;
}

export const references = z.array(z.object({ type: z.string(), id: z.string(), name: z.string() }));

const version = z.string().regex(/^\d+\.\d+\.\d+$/);

export const savedObject = z.object({
  type: z.string(),
  id: z.string().min(1),
  attributes: z.record(z.string(), z.unknown()),
  references,
  coreMigrationVersion: version,
  typeMigrationVersion: version.optional(),
  /** What typeMigrationVersion was called before Kibana 8.8. */
  migrationVersion: z.record(z.string(), version).optional(),
});

export const dataView = z.object({
  title: z.string().min(1),
  timeFieldName: z.string().optional(),
  fieldAttrs: jsonText(z.record(z.string(), z.unknown())).optional(),
});

const cell = z.int().nonnegative();

export const panel = z.object({
  type: z.string(),
  panelIndex: z.string(),
  panelRefName: z.string().optional(),
  gridData: z.object({ x: cell, y: cell, w: cell.positive(), h: cell.positive(), i: z.string() }),
  embeddableConfig: z.object({ attributes: z.unknown().optional() }),
});

const control = z.object({ type: z.string(), explicitInput: z.object({ fieldName: z.string().optional() }) });

/** Kibana refuses an attribute that it does not know. */
export const dashboard = z.strictObject({
  title: z.string().min(1),
  description: z.string().optional(),
  version: z.number().optional(),
  hits: z.number().optional(),
  timeRestore: z.boolean().optional(),
  timeFrom: z.string().optional(),
  timeTo: z.string().optional(),
  refreshInterval: z.object({ pause: z.boolean(), value: z.number() }).optional(),
  kibanaSavedObjectMeta: z.object({ searchSourceJSON: jsonText(z.object({})) }),
  optionsJSON: jsonText(z.object({})).optional(),
  panelsJSON: jsonText(z.array(panel)),
  controlGroupInput: z
    .object({
      panelsJSON: jsonText(z.record(z.string(), control)),
      ignoreParentSettingsJSON: jsonText(z.object({})).optional(),
    })
    .optional(),
});
