import * as gcp from "@pulumi/gcp";
import * as pulumi from "@pulumi/pulumi";
import { Component, type Grant } from "./component";
import type { Foundation } from "./foundation";

export interface SecretArgs {
  value: string;
  /** Where it is kept. A customer-managed key must be in the same region. */
  region: string;
  foundation: Foundation;
}

/** A value in Secret Manager. A new value is a new version, and so redeploys the functions that read it. */
export class Secret extends Component {
  readonly id: pulumi.Output<string>;
  readonly version: pulumi.Output<string>;

  constructor(
    private readonly name: string,
    { value, region, foundation }: SecretArgs,
    options: pulumi.ComponentResourceOptions = {},
  ) {
    super("Secret", name, options);
    const customerManagedEncryption = foundation.kmsKey && { kmsKeyName: foundation.kmsKey };
    const secret = new gcp.secretmanager.Secret(
      name,
      { secretId: name, replication: { userManaged: { replicas: [{ location: region, customerManagedEncryption }] } } },
      this.child({ dependsOn: foundation.ready }),
    );
    this.id = secret.secretId;
    this.version = new gcp.secretmanager.SecretVersion(
      name,
      { secret: secret.id, secretData: pulumi.secret(value) },
      this.child(),
    ).version;
    this.registerOutputs();
  }

  readonly reading: Grant = ({ name, member, parent }) => [
    new gcp.secretmanager.SecretIamMember(
      `${name}-reads-${this.name}`,
      { secretId: this.id, role: "roles/secretmanager.secretAccessor", member },
      { parent },
    ),
  ];
}
