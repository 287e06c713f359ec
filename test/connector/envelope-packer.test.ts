import fc from "fast-check";
import { packEnvelope, unpackEnvelope } from "../../connector/envelope";
import { EnvelopePacker } from "../../connector/envelope-packer";
import { sourceRecord } from "../support/streams";

const text = fc.oneof(fc.string(), fc.json(), fc.string({ unit: "binary-ascii" }), fc.string({ unit: "grapheme" }));

const record = fc.record({
  bytes: fc.oneof(text, fc.uint8Array()).map((body) => Buffer.from(body)),
  origin: fc.oneof(fc.constant("kafka:t/0/1"), text),
  sourceTime: fc.maxSafeInteger(),
  offset: fc.option(fc.maxSafeNat(), { nil: undefined }),
});

it("writes the very lines of an envelope, and passes the size only for a single record", () => {
  fc.assert(
    fc.property(fc.array(record, { maxLength: 30 }), fc.integer({ min: 1, max: 2000 }), (records, size) => {
      const packer = new EnvelopePacker(size, Infinity);

      for (const one of records) packer.add(one);
      const envelopes = packer.finish();

      expect(Buffer.concat(envelopes).toString()).toBe(packEnvelope(records).toString());
      const oversize = envelopes.filter((envelope) => envelope.length > size);
      expect(oversize.flatMap((envelope) => unpackEnvelope(sourceRecord(envelope))).length).toBe(oversize.length);
    }),
    { numRuns: 300 },
  );
});
