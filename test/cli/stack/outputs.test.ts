import { readStackOutputs } from "../../../cli/stack/outputs";
import { scratchFolder } from "../../support/command";
import { pathWithPulumi, printing, stackOutputsWith } from "../../support/pulumi";

const PATH = process.env.PATH;
afterEach(() => {
  process.env.PATH = PATH;
});

const failing = (said: string) => `echo 'warning: an update is out' >&2; echo "${said}" >&2; exit 255`;

it("asks Pulumi once, with the name as one word that no shell has read", async () => {
  const name = "dev $HOME; *";
  const isAsked = `[ "$#:$1 $2 $3 $4 $5" = '5:stack output --json --stack ${name}' ] || exit 9`;
  process.env.PATH = pathWithPulumi(`${isAsked}\n${printing({ ...stackOutputsWith(), deployed: {} })}`);

  const first = await readStackOutputs(name);
  process.env.PATH = scratchFolder();

  expect([first, await readStackOutputs(name)]).toEqual([stackOutputsWith(), stackOutputsWith()]);
});

it("says that Pulumi is missing", async () => {
  process.env.PATH = scratchFolder();

  await expect(readStackOutputs("dev")).rejects.toThrow("needs the `pulumi` command");
});

it.each([
  [failing("error: no stack named 'dev' found"), "dev: no stack named 'dev' found; `pulumi stack ls` lists the stacks"],
  [failing("error: no Pulumi.yaml project file found"), "run this in the folder with Pulumi.yaml"],
  ["read answer; exit 3", "pulumi failed (3)"],
  ["echo hello", "did not answer with JSON"],
  [printing({}), "the stack dev is not deployed; run `pulumi up --stack dev`"],
  [printing(stackOutputsWith({ bucket: undefined })), "lacks the output bucket"],
])("explains answer %# in one line", async (script, message) => {
  process.env.PATH = pathWithPulumi(script);

  const error = await readStackOutputs("dev").catch((thrown) => thrown);

  expect(error.message).toContain(message);
  expect(error.message).not.toContain("\n");
});

it("does not fall back on the selected stack", async () => {
  process.env.PATH = pathWithPulumi(printing(stackOutputsWith()));

  await expect(readStackOutputs("")).rejects.toThrow("needs a stack's name");
});
