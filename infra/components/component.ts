import * as pulumi from "@pulumi/pulumi";

/** Gives a member some access. What needs that access depends on the resources that this returns. */
export type Grant = (holder: Holder) => pulumi.Resource[];

export interface Holder {
  /** Starts the names of the grant's resources. */
  name: string;
  /** Such as `serviceAccount:EMAIL`. */
  member: pulumi.Input<string>;
  parent: pulumi.Resource;
}

export abstract class Component extends pulumi.ComponentResource {
  protected constructor(kind: string, name: string, options: pulumi.ComponentResourceOptions) {
    super(`littoral:index:${kind}`, name, {}, options);
  }

  /** Options for a resource of this component. */
  protected child(options: pulumi.CustomResourceOptions = {}): pulumi.CustomResourceOptions {
    return { parent: this, ...options };
  }
}

/** The value, for whatever must be created after these resources. */
export function after<T>(resources: pulumi.Resource[], value: pulumi.Input<T>): pulumi.Output<T> {
  return pulumi.all(resources.map(({ urn }) => urn)).apply(() => value as T) as pulumi.Output<T>;
}
