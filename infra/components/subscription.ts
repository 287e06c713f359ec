import * as gcp from "@pulumi/gcp";
import * as pulumi from "@pulumi/pulumi";
import type { DeployedSubscription } from "../../schemas/stack-outputs";
import { Component } from "./component";
import type { DataBucket } from "./data-bucket";
import type { Foundation } from "./foundation";
import type { PipelineFunction } from "./pipeline-function";
import { Topic } from "./topic";

export interface SubscriptionArgs {
  project: string;
  topic: Topic;
  /** A prefix in the bucket, or a function with an optional query such as `?feed=beach`. */
  to: { prefix: string } | { function: PipelineFunction; query?: string };
  /** Deliveries before a message becomes a dead letter, from 5 to 100. They are up to ten minutes apart. */
  attempts: number;
  /** Where in the bucket the dead letters go. */
  deadLetterPrefix: string;
  bucket: DataBucket;
  foundation: Foundation;
}

type Delivery = Pick<gcp.pubsub.SubscriptionArgs, "ackDeadlineSeconds" | "pushConfig" | "cloudStorageConfig">;

const LASTING = {
  // By default a subscription is deleted after 31 idle days, which is any winter.
  expirationPolicy: { ttl: "" },
  messageRetentionDuration: `${31 * 24 * 60 * 60}s`,
  retryPolicy: { minimumBackoff: "10s", maximumBackoff: "600s" },
};

function storageDelivery(bucket: DataBucket, filenamePrefix: string): Delivery {
  return {
    ackDeadlineSeconds: 300,
    cloudStorageConfig: {
      bucket: bucket.nameForPubSub,
      filenamePrefix,
      filenameDatetimeFormat: "YYYY-MM-DD/hh_mm_ssZ",
      filenameSuffix: ".avro",
      maxDuration: "60s",
      maxBytes: 50_000_000,
      // Text would lose the boundaries between messages, their attributes and their times.
      avroConfig: { writeMetadata: true },
    },
  };
}

function pushDelivery(target: PipelineFunction, query: string, caller: pulumi.Input<string>): Delivery {
  return {
    // It is also the request's time limit, and a cold start comes on top of the function's own.
    ackDeadlineSeconds: target.timeoutSeconds + 30,
    pushConfig: {
      pushEndpoint: pulumi.interpolate`${target.url}/${query}`,
      oidcToken: { serviceAccountEmail: caller, audience: target.url },
    },
  };
}

/** A subscription that never expires, and whose dead letters are written into the bucket. */
export class Subscription extends Component {
  readonly resources: pulumi.Resource[];
  readonly outputs: DeployedSubscription;

  constructor(name: string, args: SubscriptionArgs, options: pulumi.ComponentResourceOptions = {}) {
    super("Subscription", name, options);
    const { project, topic, to, attempts, deadLetterPrefix, bucket, foundation } = args;
    const deadName = `${name}-dead`;

    const deadTopic = new Topic(deadName, { project, foundation }, { parent: this });
    const forwarding = deadTopic.publishing({ name: "pubsub", member: foundation.pubsubAgent, parent: this });
    const deadLetters = new gcp.pubsub.Subscription(
      deadName,
      { name: deadName, topic: deadTopic.path, ...LASTING, ...storageDelivery(bucket, deadLetterPrefix) },
      this.child({ deleteBeforeReplace: true }),
    );

    const delivery =
      "prefix" in to
        ? storageDelivery(bucket, to.prefix)
        : pushDelivery(to.function, to.query ?? "", foundation.caller);
    const subscription = new gcp.pubsub.Subscription(
      name,
      {
        name,
        topic: topic.path,
        ...LASTING,
        ...delivery,
        deadLetterPolicy: { deadLetterTopic: deadTopic.path, maxDeliveryAttempts: attempts },
      },
      this.child({ dependsOn: [deadLetters, ...forwarding], deleteBeforeReplace: true }),
    );
    // By id, so that the grant is made again if the subscription is.
    const acknowledging = new gcp.pubsub.SubscriptionIAMMember(
      `pubsub-acknowledges-${name}`,
      { subscription: subscription.id, role: "roles/pubsub.subscriber", member: foundation.pubsubAgent },
      this.child(),
    );

    this.resources = [subscription, acknowledging];
    this.outputs = { name, deadLetterTopic: deadName, deadLetterSubscription: deadName, deadLetterPrefix };
    this.registerOutputs();
  }
}
