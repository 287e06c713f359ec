import { execFile } from "node:child_process";
import { codeOf, LittoralError, UsageError } from "../../schemas/errors";
import { type StackOutputs, stackOutputs } from "../../schemas/stack-outputs";

const LONGEST_OUTPUT = 64 * 2 ** 20;

const ADVICE: [RegExp, string][] = [
  [/no stack named/i, "`pulumi stack ls` lists the stacks"],
  [/Pulumi\.yaml|fully qualified/i, "run this in the folder with Pulumi.yaml, or give ORGANIZATION/littoral/STACK"],
  [/PULUMI_ACCESS_TOKEN|pulumi login/i, "sign in with `pulumi login`"],
];

function failure(stack: string, cause: unknown, stderr: string): LittoralError {
  if (codeOf(cause) === "ENOENT") {
    return new LittoralError("--stack needs the `pulumi` command, which is not on the PATH", { cause });
  }
  const lines = stderr.split("\n").filter((line) => line.trim() !== "");
  const said = (lines.find((line) => line.startsWith("error:")) ?? lines.at(-1))?.replace(/^error: */, "").trim();
  const advice = ADVICE.find(([pattern]) => pattern.test(stderr))?.[1];
  const reason = [said ?? `pulumi failed (${codeOf(cause)})`, advice].filter(Boolean).join("; ");
  return new LittoralError(`cannot read the stack ${stack}: ${reason}`, { cause });
}

function askPulumi(stack: string): Promise<string> {
  const options = { env: { ...process.env, PULUMI_SKIP_UPDATE_CHECK: "true" }, maxBuffer: LONGEST_OUTPUT };
  return new Promise((resolve, reject) => {
    const child = execFile("pulumi", ["stack", "output", "--json", "--stack", stack], options, (error, out, err) =>
      error ? reject(failure(stack, error, err)) : resolve(out),
    );
    // Or it would wait for an answer to a prompt that nobody sees.
    child.stdin?.end();
  });
}

function parseOutputs(stack: string, text: string): StackOutputs {
  let given: unknown;
  try {
    given = JSON.parse(text);
  } catch (cause) {
    throw new LittoralError(`cannot read the stack ${stack}: pulumi did not answer with JSON`, { cause });
  }
  const { data, error } = stackOutputs.safeParse(given);
  if (data) return data;
  const isEmpty = Object.keys(given ?? {}).length === 0;
  const lack = isEmpty ? "is not deployed" : `lacks the output ${error.issues[0]?.path.join(".")}`;
  throw new LittoralError(`the stack ${stack} ${lack}; run \`pulumi up --stack ${stack}\` in Littoral's folder`);
}

// Pulumi takes seconds to answer, and one command asks several times.
const known = new Map<string, StackOutputs>();

export async function readStackOutputs(stack: string): Promise<StackOutputs> {
  // Given no name, Pulumi would answer for whichever stack is selected.
  if (stack.trim() === "") throw new UsageError("--stack needs a stack's name");
  const outputs = known.get(stack) ?? parseOutputs(stack, await askPulumi(stack));
  known.set(stack, outputs);
  return outputs;
}
