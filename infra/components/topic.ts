import * as gcp from "@pulumi/gcp";
import type * as pulumi from "@pulumi/pulumi";
import { Component, type Grant } from "./component";
import type { Foundation } from "./foundation";

export interface TopicArgs {
  project: string;
  /** Use a topic that is there already, and never change or delete it. Default: false. */
  exists?: boolean;
  /** Keeps messages for subscribers who come later. Example: `604800s`. By default they are not kept. */
  retention?: string;
  foundation: Foundation;
}

export class Topic extends Component {
  /** `projects/P/topics/NAME`. */
  readonly path: pulumi.Output<string>;

  constructor(
    readonly name: string,
    { project, exists, retention, foundation }: TopicArgs,
    options: pulumi.ComponentResourceOptions = {},
  ) {
    super("Topic", name, options);
    const path = `projects/${project}/topics/${name}`;
    const child = this.child({ dependsOn: foundation.ready });
    const topic = exists
      ? gcp.pubsub.Topic.get(name, path, undefined, child)
      : new gcp.pubsub.Topic(name, { name, messageRetentionDuration: retention, kmsKeyName: foundation.kmsKey }, child);
    this.path = topic.urn.apply(() => path);
    this.registerOutputs();
  }

  readonly publishing: Grant = ({ name, member, parent }) => [
    new gcp.pubsub.TopicIAMMember(
      `${name}-publishes-${this.name}`,
      { topic: this.path, role: "roles/pubsub.publisher", member },
      { parent },
    ),
  ];
}
