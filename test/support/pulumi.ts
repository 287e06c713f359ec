// A stand-in for the `pulumi` command, and the outputs that it prints.
import { writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { StackOutputs } from "../../schemas/stack-outputs";
import { scratchFolder } from "./command";

/** A PATH on which `pulumi` is this shell script. */
export function pathWithPulumi(script: string) {
  const folder = scratchFolder();
  writeFileSync(join(folder, "pulumi"), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return `${folder}${delimiter}${process.env.PATH}`;
}

export const printing = (outputs: unknown) => `cat <<'END'\n${JSON.stringify(outputs)}\nEND`;

/** A stack with the feed `air`. The names of its topics and subscriptions start with `prefix`. */
export function stackOutputsWith(given: Partial<StackOutputs> = {}, prefix = "littoral"): StackOutputs {
  const subscription = (name: string) => ({
    name: `${prefix}-${name}`,
    deadLetterTopic: `${prefix}-${name}-dead`,
    deadLetterSubscription: `${prefix}-${name}-dead`,
    deadLetterPrefix: `dead-letters/${name}/`,
  });
  const deployed = (name: string) => ({
    name: `littoral-${name}`,
    url: `https://${name}.invalid`,
    serviceAccount: name,
  });
  return {
    project: "littoral-test",
    region: "us-central1",
    bucket: "bucket",
    dataset: "dataset",
    datasetLocation: "US",
    feeds: {
      air: {
        topic: `${prefix}-air`,
        subscriptions: { archive: subscription("archive"), index: subscription("index") },
      },
    },
    abnormalTopic: `${prefix}-abnormal`,
    notifications: { topic: `${prefix}-objects`, subscription: subscription("stage") },
    functions: {
      index: deployed("index"),
      stage: deployed("stage"),
      refresh: { ...deployed("refresh"), job: "refresh-job" },
    },
    ...given,
  };
}
