/** `schema` is the path and version of one of Microsoft's schemas, such as pbip/pbipProperties/1.0.0. */
export function jsonFile(schema: string, content: object): string {
  const $schema = `https://developer.microsoft.com/json-schemas/fabric/${schema}/schema.json`;
  return `${JSON.stringify({ $schema, ...content }, null, 2)}\n`;
}
