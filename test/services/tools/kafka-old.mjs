// Kafka 3, set up with the usual mistake of a single broker: it wants three copies of the offsets topic, and so
// has no group coordinator until a test creates that topic.
import { startBroker } from "./kafka.mjs";
import { installKafka } from "./kafka-java.mjs";

const VERSION = "3.9.2";

export const install = () => installKafka(VERSION);

export function start() {
  const overrides = { "offsets.topic.replication.factor": 3 };
  return startBroker({ name: "kafka-old", prefix: "LITTORAL_TEST_OLD_KAFKA", version: VERSION, overrides });
}
