import { KafkaSink } from "../../../connector/kafka/sink";
import { numbered, sourceRecord } from "../../support/streams";
import { testBroker } from "./kafka-support";

jest.setTimeout(300_000);

const broker = testBroker("LITTORAL_TEST_OLD_KAFKA");

// The broker cannot go back to having no coordinator, so this is one story, told once in a run.
it("on Kafka 3, the relay fails in time while there is no group coordinator, and then loses nothing", async () => {
  const topic = await broker.createTopic();
  const producer = new KafkaSink({ kafka: broker.settings, topic: topic.name });
  await producer.send(numbered(5).map((body) => sourceRecord(body))).finally(() => producer.close());
  await topic.produceWithJava(numbered(500), ["gzip", "snappy", "lz4", "zstd"]);

  await expect(topic.relay({ seconds: 16 })).rejects.toThrow(/has no group coordinator/);
  await broker.createTopic({ name: "__consumer_offsets", config: { "cleanup.policy": "compact" } });
  const sink = await topic.relayed();

  expect(sink.texts()).toEqual([5, 500, 500, 500, 500].flatMap((count) => numbered(count)));
});
