// Each update leaves a record in the stack's output `deployed`, from which the next one learns what is new.
import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { LittoralError } from "../schemas/errors";
import { layout } from "./layout";

const deployed = layout.extend({
  /** A digest of the arguments that the foundation was made with. */
  foundation: z.string(),
  /** A digest of each thing that Elasticsearch and Kibana were given. */
  installed: z.record(z.string(), z.string()),
});

export type Deployed = z.output<typeof deployed>;

/** Undefined before the first update that succeeded. Pulumi keeps the outputs through one that fails. */
export async function lastDeployed(): Promise<Deployed | undefined> {
  const name = `${pulumi.getOrganization()}/${pulumi.getProject()}/${pulumi.getStack()}`;
  const { value, secretValue } = await new pulumi.StackReference("last-update", { name }).getOutputDetails("deployed");
  const record = deployed.nullish().safeParse(value ?? secretValue);
  if (!record.success) throw new LittoralError("a later Littoral deployed this stack; upgrade this checkout");
  return record.data ?? undefined;
}
