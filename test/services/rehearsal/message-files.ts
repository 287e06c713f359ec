// The files of a Cloud Storage subscription, as Google documents them.
import { randomBytes } from "node:crypto";
import { streams } from "avsc";
import type { Published } from "./emulators";

const DATA = { name: "data", type: "bytes" };
const METADATA = [
  { name: "subscription_name", type: "string" },
  { name: "message_id", type: "string" },
  { name: "publish_time", type: { type: "long", logicalType: "timestamp-micros" } },
  { name: "attributes", type: { type: "map", values: "string" } },
];

export function fileName({ filenamePrefix = "", filenameDatetimeFormat, filenameSuffix = "" }: any) {
  const [YYYY, MM, DD, hh, mm, ss] = new Date().toISOString().split(/\D/);
  const parts: Record<string, string | undefined> = { YYYY, MM, DD, hh, mm, ss };
  const time = filenameDatetimeFormat.replace(/YYYY|MM|DD|hh|mm|ss/g, (part: string) => parts[part]);
  return `${filenamePrefix}${time}_${randomBytes(3).toString("hex")}${filenameSuffix}`;
}

export async function fileContent({ avroConfig }: any, subscription: string, messages: Published[]) {
  if (!avroConfig) return Buffer.from(messages.map(({ data }) => data).join("\n"));
  const fields = avroConfig.writeMetadata ? [...METADATA, DATA] : [DATA];
  const encoder = new streams.BlockEncoder({ type: "record", name: "PubsubMessage", fields } as any);
  for (const { data, attributes, messageId, publishTime } of messages) {
    const metadata = {
      subscription_name: subscription,
      message_id: messageId,
      publish_time: publishTime.getTime() * 1000,
    };
    encoder.write({ ...metadata, attributes, data });
  }
  return Buffer.concat(await encoder.end().toArray());
}
