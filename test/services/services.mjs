// A service exports `install()`, which may be repeated, and `start()`, which gives `{env, stop(), resume()}`.
// ./tools/storage.mjs is a short example.
import * as bigquery from "./tools/bigquery.mjs";
import * as googlesql from "./tools/googlesql.mjs";
import * as kafka from "./tools/kafka.mjs";
import * as kafkaConnect from "./tools/kafka-connect.mjs";
import * as oldKafka from "./tools/kafka-old.mjs";
import * as mosquitto from "./tools/mosquitto.mjs";
import * as node24 from "./tools/node24.mjs";
import * as pubsub from "./tools/pubsub.mjs";
import * as search from "./tools/search.mjs";
import * as storage from "./tools/storage.mjs";

export const SERVICES = {
  bigquery,
  googlesql,
  kafka,
  "kafka-connect": kafkaConnect,
  "kafka-old": oldKafka,
  mosquitto,
  node24,
  pubsub,
  search,
  storage,
};
