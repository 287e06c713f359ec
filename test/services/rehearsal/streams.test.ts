// MQTT → bridge → Kafka → relay → Pub/Sub → BigQuery.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { changedFeed } from "../../infra/support/configs";
import { COMMAND, scratchFolder } from "../../support/command";
import { until } from "../../support/streams";
import { testBroker, uniqueName } from "../streams/kafka-support";
import { mqttVariable, publishMqtt } from "../streams/mqtt-support";
import { planRehearsal, Rehearsal } from "./rehearsal";

jest.setTimeout(900_000);

const broker = testBroker();
const mqttTopic = uniqueName("sensors");
let topic: Awaited<ReturnType<typeof broker.createTopic>>;
let feedFile: string;
let stack: Rehearsal;

function reading(sensor: string, step: number, temperature = 20 + (step % 2)) {
  const timestamp = new Date(Date.UTC(2024, 6, 4, 12, 0, step * 10)).toISOString().slice(0, 19);
  return JSON.stringify({
    sensor_id: sensor,
    location: "City_Park",
    timestamp,
    temperature,
    humidity: 50,
    pressure: 1010,
  });
}

const recordsInKafka = async () =>
  (await broker.admin((admin) => admin.fetchTopicOffsets(topic.name))).reduce((sum, { high }) => sum + Number(high), 0);

async function bridge(bodies: string[]) {
  const args = ["bridge", "--feed", feedFile, "--mqtt", mqttVariable(), "--kafka", broker.variable()];
  const child = spawn(process.execPath, [COMMAND, ...args], { cwd: scratchFolder() });
  let said = "";
  child.stderr.on("data", (text) => (said += text));
  try {
    await until(() => said.includes("Bridging") || child.exitCode !== null);
    await publishMqtt(mqttTopic, bodies);
    await until(async () => child.exitCode !== null || (await recordsInKafka()) >= bodies.length);
  } finally {
    if (child.kill()) await once(child, "close");
  }
}

beforeAll(async () => {
  topic = await broker.createTopic({ partitions: 3, config: { "max.message.bytes": 30_000_000 } });
  feedFile = changedFeed("environment", ["iot/sensors", mqttTopic], ["sensor_data", topic.name]);
  const plan = await planRehearsal({
    feeds: [feedFile],
    kafkaBrokers: [broker.variable("_SASL")],
    kafkaTls: true,
    kafkaCa: readFileSync(broker.variable("_CA"), "utf8"),
    kafkaUsername: broker.variable("_USERNAME"),
    kafkaPassword: broker.variable("_PASSWORD"),
  });
  stack = await Rehearsal.start(plan);
});
afterAll(() => stack?.stop());

it("carries MQTT messages through Kafka, over TLS and SASL, to BigQuery's windows and views", async () => {
  await bridge([...Array.from({ length: 60 }, (_, step) => reading("park-1", step)), "not JSON"]);

  await stack.runAll();

  const windows = [
    { readings: 30, temperature_avg: 20.5 },
    { readings: 30, temperature_avg: 20.5 },
  ];
  expect(await stack.query("SELECT readings, temperature_avg FROM environment_windows")).toEqual(windows);
  expect(await stack.query("SELECT readings, temperature_avg FROM environment_by_location")).toEqual(windows);
  expect(await stack.query("SELECT source, original_text FROM rejects")).toEqual([
    { source: expect.stringMatching(`^kafka:${topic.name}/\\d/\\d+$`), original_text: "not JSON" },
  ]);
});

it("reads all four codecs, and archives a record that is too big for Pub/Sub", async () => {
  const codecs = ["gzip", "snappy", "lz4", "zstd"];
  await topic.produceWithJava(
    Array.from({ length: 100 }, (_, step) => reading("park-2", step)),
    codecs,
  );
  await topic.produce([`${reading("park-3", 0)}${" ".repeat(11_000_000)}`]);

  await stack.runAll();

  expect(await stack.query("SELECT COUNT(*) AS n FROM environment_log WHERE sensor_id = 'park-2'")).toEqual([
    { n: 400 },
  ]);
  expect(await stack.query("SELECT COUNT(*) AS n FROM environment_readings WHERE sensor_id = 'park-2'")).toEqual([
    { n: 100 },
  ]);
  expect(await stack.query("SELECT received FROM batches WHERE kind = 'records'")).toEqual([{ received: 1 }]);
});

it("holds each reading once when the connector publishes beside the relay", async () => {
  const timestamp = String(Date.now());
  await topic.produce([{ value: reading("park-4", 0), partition: 0, timestamp }]);
  const attributes = {
    "kafka.topic": topic.name,
    "kafka.partition": "0",
    "kafka.offset": "0",
    "kafka.timestamp": timestamp,
  };
  await stack.emulators.publish(stack.outputs.feeds.environment!.topic, Buffer.from(reading("park-4", 0)), attributes);

  await stack.runAll();

  expect(await stack.query("SELECT COUNT(*) AS n FROM environment_log WHERE sensor_id = 'park-4'")).toEqual([{ n: 2 }]);
  expect(await stack.query("SELECT COUNT(*) AS n FROM environment_readings WHERE sensor_id = 'park-4'")).toEqual([
    { n: 1 },
  ]);
  expect(JSON.stringify(stack.functions.relay.logs)).not.toContain(broker.variable("_PASSWORD"));
});
