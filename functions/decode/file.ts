import type { Feed } from "../../schemas/feed/feed";
import { decodeRecords, recordsOf, textOf } from "./plain";
import type { ByteSource, Decoded } from "./types";

export async function* decodeFile(open: ByteSource, feed: Feed): AsyncIterable<Decoded> {
  const text = await textOf(open);
  yield decodeRecords(recordsOf(text, /^\s*[[{]/.test(text)), feed);
}
