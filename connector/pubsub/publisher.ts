export interface OutgoingMessage {
  data: Uint8Array;
  attributes: Record<string, string>;
}

/** The most bytes of data and attributes in one message. Pub/Sub takes 10 MB in a request, with its framing. */
export const LARGEST_MESSAGE = 9_000_000;

export interface Publisher {
  /**
   * `topic` is `projects/PROJECT/topics/NAME`. Resolves once every message is confirmed; after a failure,
   * any of them may have been published. The messages are split into as many requests as they need.
   */
  publish(topic: string, messages: OutgoingMessage[]): Promise<void>;
  close(): Promise<void>;
}
