// Installs heavy test tools outside the checkout, once for each recipe.
import { spawn } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";

export function toolFolder(name) {
  return resolve(process.env.LITTORAL_TOOLS || join(homedir(), ".cache", "littoral"), name);
}

/** Runs a program to its end, without a shell. A failure carries the end of its output. */
export function runProgram(command, args, { cwd, env } = {}) {
  return new Promise((done, fail) => {
    const child = spawn(command, args, { cwd, env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "pipe"] });
    let output = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
    child.on("error", (error) => fail(new Error(`cannot run ${command}: ${error.message}`)));
    child.on("close", (code) =>
      code === 0 ? done(output) : fail(new Error(`${command} ${args.join(" ")} failed:\n${output.slice(-3000)}`)),
    );
  });
}

/** Calls `build(folder)` on an empty folder, unless it has succeeded with this `recipe` (versions, sources) before. */
export async function installOnce(name, recipe, build) {
  const folder = toolFolder(name);
  const stamp = join(folder, ".installed");
  const wanted = JSON.stringify(recipe);
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === wanted) return folder;

  console.error(`Installing ${name} in ${folder}`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  await build(folder);
  writeFileSync(stamp, wanted);
  return folder;
}
