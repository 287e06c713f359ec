import { PubSub, type Topic } from "@google-cloud/pubsub";
import { codeOf, LittoralError, messageOf } from "../../schemas/errors";
import { LARGEST_MESSAGE, type OutgoingMessage, type Publisher } from "./publisher";

const TOPIC_PATH = /^projects\/([^/]+)\/topics\/[^/]+$/;
const NOT_FOUND = 5;

// The client's own limit is ten minutes, longer than a function lives.
const PUBLISH_DEADLINE_MS = 60_000;

/** Pub/Sub, or its emulator where PUBSUB_EMULATOR_HOST is set. Connects at the first publish. */
export class GooglePublisher implements Publisher {
  private readonly clients = new Map<string, PubSub>();
  private readonly topics = new Map<string, Topic>();

  async publish(topic: string, messages: OutgoingMessage[]): Promise<void> {
    const target = this.topic(topic);
    // All are awaited even after a failure, so that none is still in flight when a function answers.
    const outcomes = await Promise.allSettled(
      messages.map(({ data, attributes }) =>
        target.publishMessage({ data: Buffer.from(data.buffer, data.byteOffset, data.byteLength), attributes }),
      ),
    );
    const failure = outcomes.find((outcome) => outcome.status === "rejected");
    if (!failure) return;
    const cause: unknown = failure.reason;
    const reason = codeOf(cause) === NOT_FOUND ? "there is no such topic" : messageOf(cause);
    throw new LittoralError(`cannot publish to ${topic}: ${reason}`, { cause });
  }

  async close(): Promise<void> {
    const clients = [...this.clients.values()];
    this.clients.clear();
    this.topics.clear();
    await Promise.all(clients.map((client) => client.close()));
  }

  private topic(path: string): Topic {
    const known = this.topics.get(path);
    if (known) return known;
    const projectId = TOPIC_PATH.exec(path)?.[1];
    if (!projectId) throw new LittoralError(`"${path}" is not a topic; write it as projects/PROJECT/topics/NAME`);

    // Told its project, the client does not go looking for one.
    const client = this.clients.get(projectId) ?? new PubSub({ projectId });
    const topic = client.topic(path, {
      batching: { maxBytes: LARGEST_MESSAGE, maxMessages: 1_000 },
      gaxOpts: { timeout: PUBLISH_DEADLINE_MS },
    });
    this.clients.set(projectId, client);
    this.topics.set(path, topic);
    return topic;
  }
}
