import { readFileSync } from "node:fs";
import { inspect } from "node:util";
import { type KafkaInput, kafkaSettings } from "../../../connector/kafka/settings";
import { closedPort } from "../../support/streams";
import { testBroker } from "./kafka-support";

jest.setTimeout(300_000);

const broker = testBroker();
const pem = (ending: string) => readFileSync(broker.variable(ending), "utf8");
const ca = pem("_CA");
const user = { username: broker.variable("_USERNAME"), password: broker.variable("_PASSWORD") };
const sasl = { brokers: broker.variable("_SASL"), ca, ...user };
const tls = { brokers: broker.variable("_TLS"), ca, cert: pem("_CERT"), key: pem("_KEY") };

describe("a secured broker", () => {
  it.each<[string, KafkaInput]>([
    ["a client certificate", tls],
    ["SASL PLAIN", sasl],
    ["SASL SCRAM", { ...sasl, mechanism: "SCRAM-SHA-512" }],
    ["credentials in the address", { brokers: `kafkas://${user.username}:${user.password}@${sasl.brokers}`, ca }],
  ])("is read with %s", async (_, input) => {
    const topic = await broker.createTopic();
    await topic.produce(["reading"]);

    const sink = await topic.relayed({ kafka: kafkaSettings(input) });

    expect(sink.texts()).toEqual(["reading"]);
  });

  it.each<[string, KafkaInput, RegExp]>([
    ["a wrong password", { ...sasl, password: "wrong-secret" }, /refused the user name or password \(SASL plain\)/],
    ["a wrong SCRAM password", { ...sasl, password: "wrong-secret", mechanism: "scram-sha-512" }, /refused the user/],
    ["a mechanism that is off", { ...sasl, mechanism: "scram-sha-256" }, /does not offer the SASL mechanism/],
    ["an unknown authority", { ...sasl, ca: undefined, tls: true }, /TLS with Kafka .* failed: .*certificate/],
    ["no client certificate", { brokers: tls.brokers, ca }, /TLS with Kafka .* failed: .*certificate/],
    ["no user name", { brokers: sasl.brokers, ca }, /needs a user name/],
    ["no TLS", { brokers: tls.brokers }, /needs TLS/],
    ["TLS to a plain port", { brokers: broker.variable(), ca }, /does not use TLS/],
    ["a password to a plain port", { brokers: broker.variable(), ...user }, /takes no user name and password/],
  ])("explains %s in one line with no secret", async (_, input, expected) => {
    const topic = broker.topicNamed("any");

    const error = await topic.relay({ kafka: kafkaSettings(input), seconds: 12 }).catch((fault) => fault);

    expect(error.message).toMatch(expected);
    expect(error.message).not.toContain("\n");
    expect(inspect(error, { depth: 10 })).not.toMatch(/wrong-secret|tide@pool|PRIVATE KEY/);
  });
});

describe("a wrong address", () => {
  it("is named", async () => {
    const brokers = `127.0.0.1:${await closedPort()}`;

    const run = broker.topicNamed("any").relay({ kafka: kafkaSettings({ brokers }), seconds: 12 });

    await expect(run).rejects.toThrow(`cannot reach Kafka at ${brokers}: nothing listens there`);
  });

  it("does no harm beside a right one", async () => {
    const topic = await broker.createTopic();
    await topic.produce(["reading"]);
    const brokers = `127.0.0.1:${await closedPort()},127.0.0.1:${await closedPort()},${broker.variable()}`;

    const sink = await topic.relayed({ kafka: kafkaSettings({ brokers }) });

    expect(sink.texts()).toEqual(["reading"]);
  });
});
