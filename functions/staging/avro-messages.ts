// The files that a Cloud Storage subscription writes: Avro, with metadata.
import { pipeline } from "node:stream";
import { streams } from "avsc";
import type { Message } from "../../connector/message";
import { messageOf, UnreadableInputError } from "../../schemas/errors";
import type { ByteSource } from "../decode/types";

interface StoredMessage {
  data?: Buffer;
  attributes?: Record<string, string> | null;
  message_id?: string;
  publish_time?: number;
}

export async function* avroMessages(open: ByteSource): AsyncGenerator<Message> {
  let passingFault: unknown;
  async function* bytes(): AsyncGenerator<Buffer> {
    try {
      for await (const chunk of open()) yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
    } catch (error) {
      passingFault = error;
      throw error;
    }
  }

  const decoder = new streams.BlockDecoder();
  let hasHeader = false;
  decoder.on("metadata", () => {
    hasHeader = true;
  });
  try {
    const stored: AsyncIterable<StoredMessage> = pipeline(bytes, decoder, () => undefined);
    for await (const { data, attributes, message_id: messageId, publish_time: publishTime } of stored) {
      if (!Buffer.isBuffer(data) || typeof publishTime !== "number")
        throw new Error("a record lacks data or publish_time");
      yield { data, attributes: { ...attributes }, messageId: messageId ?? "", publishTime };
    }
    if (!hasHeader) throw new Error("it has no header");
  } catch (cause) {
    throw (
      passingFault ?? new UnreadableInputError(`not an Avro file of Pub/Sub messages: ${messageOf(cause)}`, { cause })
    );
  }
}
