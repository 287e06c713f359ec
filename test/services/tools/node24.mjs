// Node 24, the functions' runtime, and a folder to build them in. Nothing runs until a rehearsal starts one.
import { join } from "node:path";
import { installOnce, runProgram, toolFolder } from "../harness/install.mjs";
import { dataFolder } from "../harness/processes.mjs";

// The package `node` only fetches this one, from an install script.
const NAME = `node-${process.platform === "darwin" && process.arch === "arm64" ? "bin-darwin" : process.platform}-${process.arch}`;
const PACKAGE = `${NAME}@24.21.0`;

export function install() {
  return installOnce("node24", PACKAGE, (folder) =>
    runProgram("npm", ["install", "--prefix", folder, "--ignore-scripts", "--no-audit", "--no-fund", PACKAGE]),
  );
}

export async function start() {
  const node = join(toolFolder("node24"), "node_modules", NAME, "bin", "node");
  const env = { LITTORAL_TEST_NODE24: node, LITTORAL_TEST_BUILDS: dataFolder("builds") };
  return { env, stop: async () => undefined, resume: async () => undefined };
}
