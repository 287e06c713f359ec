import { splitBySize } from "./batches";
import { ENVELOPE_ATTRIBUTES, envelopeLine } from "./envelope";
import { LARGEST_MESSAGE, type Publisher } from "./pubsub/publisher";
import type { RecordSink, SourceRecord } from "./records";

// One push then holds a few thousand readings, which `index` handles well within its deadline.
const ENVELOPE_CHARACTERS = 1_000_000;
const LARGEST_LINE = LARGEST_MESSAGE - JSON.stringify(ENVELOPE_ATTRIBUTES).length;

/**
 * Packs records into envelopes. Each keeps its own source time and offset, so the packing and the order of delivery
 * have no say in which version wins. `oversize` must make durable the records that no message can hold.
 */
export function pubsubSink(
  publisher: Publisher,
  topic: string,
  oversize: (records: SourceRecord[]) => Promise<unknown>,
): RecordSink {
  return {
    async send(records): Promise<void> {
      const lines: string[] = [];
      const tooBig: SourceRecord[] = [];
      for (const record of records) {
        const line = record.bytes.byteLength > LARGEST_LINE ? undefined : envelopeLine(record);
        // Escaping can make a line six times the size of its record. A character is three bytes at most.
        const fits = line !== undefined && (line.length * 3 <= LARGEST_LINE || Buffer.byteLength(line) <= LARGEST_LINE);
        if (fits) lines.push(line);
        else tooBig.push(record);
      }
      const messages = splitBySize(lines, ENVELOPE_CHARACTERS, (line) => line.length).map((envelope) => ({
        data: Buffer.from(envelope.join("")),
        attributes: { ...ENVELOPE_ATTRIBUTES },
      }));
      if (messages.length > 0) await publisher.publish(topic, messages);
      if (tooBig.length > 0) await oversize(tooBig);
    },
  };
}
