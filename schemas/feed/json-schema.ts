import { z } from "zod";
import { definition } from "./definition";

export type JsonSchema = z.core.JSONSchema.JSONSchema;

/** The feed file's JSON Schema, for editors and for the generated reference. */
export function feedJsonSchema(): JsonSchema {
  return { title: "Littoral feed file", ...z.toJSONSchema(definition, { io: "input", target: "draft-7" }) };
}

export function variantsOf(schema: unknown): JsonSchema[] {
  if (typeof schema !== "object" || schema === null) return [];
  const { oneOf, anyOf } = schema as JsonSchema;
  return oneOf ?? anyOf ?? [schema as JsonSchema];
}

/** The settings that may stand at a place in the file. */
export function settingsAt(path: readonly (string | number)[]): string[] {
  let schemas = [feedJsonSchema()];
  for (const step of path) {
    schemas = schemas.flatMap((schema) =>
      variantsOf(schema.properties?.[step] ?? schema.items ?? schema.additionalProperties),
    );
  }
  return [...new Set(schemas.flatMap((schema) => Object.keys(schema.properties ?? {})))];
}
