import { fieldKey, type Reference } from "../../schemas/feed/feed";
import { recordsOf, textOf } from "./plain";
import type { ByteSource, DecodedReference } from "./types";

export async function decodeReference(open: ByteSource, reference: Reference): Promise<DecodedReference> {
  const text = await textOf(open);
  const rows = recordsOf(text, /^\s*[[{]/.test(text)).map((record, index) => {
    const fields = new Map(Object.entries(record ?? {}).map(([name, value]) => [fieldKey(name), String(value ?? "")]));
    const cells = reference.columns.map(({ name, type }) => {
      const cell = fields.get(fieldKey(name));
      return cell ? (type === "number" ? Number(cell) : cell) : null;
    });
    return { position: index + 2, cells };
  });
  return { rows, rejects: [], unknownFields: [] };
}
