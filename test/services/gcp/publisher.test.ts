import { PubSub } from "@google-cloud/pubsub";
import { GooglePublisher } from "../../../connector/pubsub/google-publisher";
import { PROJECT, uniqueName } from "../harness/cloud";
import { serviceVariable } from "../harness/services";

serviceVariable("PUBSUB_EMULATOR_HOST");
const pubsub = new PubSub({ projectId: PROJECT });
const publisher = new GooglePublisher();
afterAll(() => Promise.all([publisher.close(), pubsub.close()]));

it("publishes more messages than fit in one request, with their attributes", async () => {
  const [topic] = await pubsub.createTopic(uniqueName("topic"));
  const [subscription] = await topic.createSubscription(uniqueName("subscription"));
  const messages = Array.from({ length: 1_100 }, (_, n) => ({
    data: Uint8Array.of(0, n % 256).subarray(1),
    attributes: { n: `${n}` },
  }));

  await publisher.publish(topic.name, messages);

  const received = new Map();
  await new Promise<void>((done) =>
    subscription.on("message", (message) => {
      message.ack();
      if (received.set(message.attributes.n, [...message.data]).size === messages.length) done();
    }),
  );
  await subscription.close();
  expect(received).toEqual(new Map(messages.map(({ data, attributes }) => [attributes.n, [...data]])));
});

it("names a topic that does not exist", async () => {
  const topic = `projects/${PROJECT}/topics/missing`;

  await expect(publisher.publish(topic, [{ data: Buffer.from("{}"), attributes: {} }])).rejects.toThrow(
    `cannot publish to ${topic}: there is no such topic`,
  );
});

it("refuses a topic's short name", async () => {
  await expect(publisher.publish("beach", [])).rejects.toThrow("projects/PROJECT/topics/NAME");
});
