import { PubSub } from "@google-cloud/pubsub";
import { type Message, recordsOf } from "../../../connector/message";
import { PROJECT } from "../harness/cloud";
import { serviceVariable } from "../harness/services";
import { uniqueName } from "./kafka-support";

const cleanUps: (() => Promise<unknown>)[] = [];
afterAll(() => Promise.all(cleanUps.map((cleanUp) => cleanUp())));

/** A new topic, and all that is published to it. */
export async function watchedTopic() {
  serviceVariable("PUBSUB_EMULATOR_HOST");
  const client = new PubSub({ projectId: PROJECT });
  const name = uniqueName("feed");
  const [topic] = await client.createTopic(name);
  const [subscription] = await topic.createSubscription(uniqueName("watch"));
  const received = new Map<string, Message>();
  subscription.on("message", (message) => {
    const { data, attributes, id, publishTime } = message;
    received.set(id, { data, attributes, messageId: id, publishTime: publishTime.getTime() * 1000 });
    message.ack();
  });
  cleanUps.push(() => subscription.close().then(() => client.close()));
  const messages = () => [...received.values()];
  return { name, path: `projects/${PROJECT}/topics/${name}`, messages, records: () => messages().flatMap(recordsOf) };
}
