import { execFile } from "node:child_process";
import { existsSync, mkdtempSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { unzipSync } from "fflate";
import { digest } from "../../../schemas/ids";
import { serviceVariable } from "../harness/services";

const run = promisify(execFile);

/**
 * Unpacks a zip in an empty folder and builds it as Google's buildpack does. The folder lies outside
 * the checkout, so that no package of ours can make up for one that the zip lacks.
 */
export async function built(zip: Uint8Array) {
  const node = serviceVariable("LITTORAL_TEST_NODE24");
  const folder = join(serviceVariable("LITTORAL_TEST_BUILDS"), digest(Buffer.from(zip).toString("base64")));
  if (existsSync(folder)) return folder;

  const draft = mkdtempSync(`${folder}-`);
  for (const [name, bytes] of Object.entries(unzipSync(zip))) writeFileSync(join(draft, name), bytes);
  await run("npm", ["ci", "--omit=dev", "--prefer-offline", "--no-audit", "--no-fund"], { cwd: draft });
  await run(node, ["--check", require(join(draft, "package.json")).main], { cwd: draft });
  if (!existsSync(folder)) renameSync(draft, folder);
  return folder;
}
