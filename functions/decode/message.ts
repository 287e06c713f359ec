import type { Feed } from "../../schemas/feed/feed";
import { decodeRecords, recordsOf } from "./plain";
import type { Decoded } from "./types";

export function decodeMessage(bytes: Uint8Array, feed: Feed): Decoded {
  return decodeRecords(recordsOf(Buffer.from(bytes).toString(), true), feed);
}
