// The relay's rate beside that of a KafkaJS consumer that does nothing.
import { randomUUID } from "node:crypto";
import { PubSub } from "@google-cloud/pubsub";
import { KafkaClient } from "../../connector/kafka/client";
import { kafkaSettings } from "../../connector/kafka/settings";
import { GooglePublisher } from "../../connector/pubsub/google-publisher";
import { pubsubSink } from "../../connector/pubsub-sink";
import { relay } from "../../functions/steps/relay";
import { readFeedFile } from "../../schemas/feed/files";
import { MINUTE, tick } from "../../schemas/time";
import { serviceVariable } from "../services/harness/services";

const RECORDS = 400_000;
const PARTITIONS = 6;
const ROUNDS = 5;

const kafka = kafkaSettings({ brokers: serviceVariable("LITTORAL_TEST_KAFKA") });
const topic = `bench-${randomUUID()}`;
const client = new KafkaClient(kafka);

async function fill() {
  const [admin, producer] = [client.kafka.admin(), client.kafka.producer({ retry: { retries: 10 } })];
  await Promise.all([admin.connect(), producer.connect()]);
  await admin.createTopics({ topics: [{ topic, numPartitions: PARTITIONS }], waitForLeaders: false });
  for (let start = 0; start < RECORDS; start += 2000) {
    const messages = Array.from({ length: 2000 }, (_, n) => {
      const timestamp = new Date((start + n) * 1000).toISOString();
      return { value: JSON.stringify({ device_id: `wm${n % 50}`, timestamp, usage: n % 97, flow_rate: n % 13 }) };
    });
    await producer.send({ topic, messages });
  }
  await Promise.all([admin.disconnect(), producer.disconnect()]);
}

async function consumeAndDoNothing() {
  const consumer = client.kafka.consumer({ groupId: randomUUID(), maxWaitTimeInMs: 250, retry: { retries: 10 } });
  await consumer.connect();
  await consumer.subscribe({ topics: [topic], fromBeginning: true });
  let seen = 0;
  await new Promise<void>((done, fail) => {
    consumer.run({ eachMessage: async () => void (++seen === RECORDS && done()) }).catch(fail);
  });
  await consumer.disconnect();
}

async function relayToPubSub() {
  serviceVariable("PUBSUB_EMULATOR_HOST");
  const pubsub = new PubSub({ projectId: "bench" });
  const [target] = await pubsub.createTopic(`bench-${randomUUID()}`);
  const publisher = new GooglePublisher();
  const sink = pubsubSink(publisher, target.name, () => Promise.reject(new Error("No record here is too big.")));
  const feed = { ...readFeedFile("meters").feed, sources: { kafka: { topic } } };
  const log = { info: () => undefined, warn: console.error, error: console.error };
  const { records } = await relay({ sink, log }, feed, { kafka, group: randomUUID(), deadline: tick() + 10 * MINUTE });
  await Promise.all([publisher.close(), pubsub.close()]);
  if (records !== RECORDS) throw new Error(`The relay passed on ${records} records of ${RECORDS}.`);
}

async function timed(run: () => Promise<void>) {
  const [start, before] = [performance.now(), process.cpuUsage()];
  await run();
  const { user, system } = process.cpuUsage(before);
  return { clock: (performance.now() - start) / 1e3, cpu: (user + system) / 1e6 };
}

async function main() {
  await fill();
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    rounds.push({ idle: await timed(consumeAndDoNothing), relay: await timed(relayToPubSub) });
  }
  await client.close();
  for (const measure of ["clock", "cpu"]) {
    const rate = (kind: string) =>
      RECORDS / rounds.map((round) => round[kind][measure]).sort((a, b) => a - b)[ROUNDS >> 1];
    const [idle, relayed] = [rate("idle"), rate("relay")];
    console.log(
      `${measure}: relay ${relayed.toFixed(0)}/s, doing nothing ${idle.toFixed(0)}/s, ratio ${(relayed / idle).toFixed(2)}`,
    );
  }
}

void main();
