import { consumeKafka } from "../../../connector/kafka/consume";
import { KafkaSink } from "../../../connector/kafka/sink";
import type { RecordSink } from "../../../connector/records";
import { collectingSink, gate, numbered, sourceRecord, until, warningLog } from "../../support/streams";
import { crashService, resumeService } from "../harness/services";
import { testBroker, uniqueName } from "./kafka-support";

jest.setTimeout(400_000);

const broker = testBroker();
const cleanUps: (() => Promise<unknown>)[] = [];
afterEach(() => Promise.allSettled(cleanUps.splice(0).map((cleanUp) => cleanUp())));

function consume({ name, group }: { name: string; group: string }, sink: RecordSink) {
  const stopping = new AbortController();
  const log = warningLog();
  const lags: number[] = [];
  const onLag = (lag: number) => lags.push(lag);
  const running = consumeKafka({
    kafka: broker.settings,
    topic: name,
    group,
    sink,
    log,
    signal: stopping.signal,
    onLag,
  });
  const stop = () => {
    stopping.abort();
    return running;
  };
  cleanUps.push(stop);
  return { log, lags, stop };
}

function producerFor(topic: string, oversize?: RecordSink["send"]) {
  const sink = new KafkaSink({ kafka: broker.settings, topic, oversize });
  cleanUps.push(() => sink.close());
  return sink;
}

describe("a long-running consumer", () => {
  it("waits for its topic, and for a sink that is down", async () => {
    const topic = broker.topicNamed(uniqueName("later"));
    let failures = 2;
    const sink = collectingSink(() => failures-- > 0 && Promise.reject(new Error("the disk is full")));
    const { log, stop } = consume(topic, sink);
    await until(() => log.warnings.length > 0);

    await broker.createTopic({ name: topic.name });
    await topic.produce(numbered(3));
    await until(() => sink.sends.length > 0);
    await stop();

    expect(sink.texts()).toEqual(numbered(3));
    expect(log.warnings[0]).toContain(`has no topic ${topic.name}; trying again`);
    expect(log.warnings.at(-1)).toBe("the disk is full; trying again");
  });

  it("reads only so far ahead of a stalled sink, reports the lag, and drains when stopped", async () => {
    const topic = await broker.createTopic();
    await topic.produce(...Array.from({ length: 60 }, () => ["x".repeat(500_000)]));
    const stall = gate();
    let stalledAt = Infinity;
    const sink = collectingSink(() => {
      stalledAt = Math.min(stalledAt, lags.length);
      return stall.opened;
    });
    const { lags, stop } = consume(topic, sink);
    await until(() => lags.length > stalledAt + 1);
    expect(await topic.committed()).toEqual([-1]);

    const stopped = stop();
    stall.open();
    await stopped;

    expect(lags.at(-1)).toBe(60);
    expect(sink.records().length).toBeLessThanOrEqual(22);
    expect(await topic.committed()).toEqual([sink.records().length]);
  });

  it("carries on after the broker has crashed, as does a producer", async () => {
    const topic = await broker.createTopic();
    const producer = producerFor(topic.name);
    const sink = collectingSink();
    const { log, lags } = consume(topic, sink);
    await producer.send([sourceRecord("before")]);
    await until(async () => (await topic.committed())[0] === 1);

    await crashService("kafka");
    await until(() => log.warnings.length > 0).finally(() => resumeService("kafka"));
    await producer.send([sourceRecord("after")]);
    await until(() => sink.texts().includes("after") && lags.at(-1) === 0);

    expect(sink.texts()).toEqual(["before", "after"]);
  });
});

describe("the Kafka sink", () => {
  it("keeps bytes and order on a topic of many partitions, and stamps old records with the present", async () => {
    const topic = await broker.createTopic({ partitions: 6 });
    const records = [...numbered(50), Buffer.from([0xff, 0])].map((body) => sourceRecord(body));
    const producer = producerFor(topic.name);
    const start = Date.now() * 1000;

    await Promise.all([producer.send(records.slice(0, 20)), producer.send(records.slice(20))]);

    const read = (await topic.relayed()).records();
    expect(read.map(({ bytes }) => bytes)).toEqual(records.map(({ bytes }) => bytes));
    expect(read.map(({ offset }) => offset)).toEqual([...records.keys()]);
    expect(read[0]!.sourceTime).toBeGreaterThanOrEqual(start);
  });

  it("fits its batches to the topic's limit, and sets aside a record that is over it", async () => {
    const topic = await broker.createTopic({ config: { "max.message.bytes": 10_000 } });
    const bodies = ["a".repeat(6000), "b".repeat(6000), "c".repeat(20_000), "d"];
    const aside = collectingSink();

    await producerFor(topic.name, aside.send).send(bodies.map((body) => sourceRecord(body)));

    expect((await topic.relayed()).texts()).toEqual([bodies[0], bodies[1], "d"]);
    expect(aside.texts()).toEqual([bodies[2]]);
  });

  it("refuses a compacted topic, which would drop readings", async () => {
    const topic = await broker.createTopic({ config: { "cleanup.policy": "compact" } });

    await expect(producerFor(topic.name).send([sourceRecord("a")])).rejects.toThrow("compacted topic");
  });
});
