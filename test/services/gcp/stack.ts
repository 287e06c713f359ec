import { readFeedFile } from "../../../schemas/feed/files";
import type { StackOutputs } from "../../../schemas/stack-outputs";
import { littoral } from "../../support/command";
import { pathWithPulumi, printing, stackOutputsWith } from "../../support/pulumi";
import { newCloud, uniqueName } from "../harness/cloud";

/** A bucket and a dataset with the feed `air`, and the command pointed at them. */
export async function newStack(more: Partial<StackOutputs> = {}) {
  const cloud = await newCloud();
  await cloud.deploy([readFeedFile("air")]);
  const places = { bucket: cloud.objects.bucket.name, dataset: cloud.address.dataset };
  const outputs = stackOutputsWith({ ...places, ...more }, uniqueName("stack"));
  const env = { PATH: pathWithPulumi(printing(outputs)) };
  const run = (...args: string[]) => littoral([...args, "--stack", "dev"], { env });
  const json = async (...args: string[]) => {
    const { code, stdout, stderr } = await run(...args, "--json");
    if (code !== 0) throw new Error(`littoral ${args.join(" ")} exited with ${code}: ${stderr}`);
    return JSON.parse(stdout);
  };
  return { ...cloud, outputs, run, json };
}
