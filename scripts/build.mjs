// Bundles the command and the web page into dist/.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { buildPage } from "./build-page.mjs";

const shared = {
  absWorkingDir: fileURLToPath(new URL("..", import.meta.url)),
  bundle: true,
  write: false,
  logLevel: "error",
};

const command = {
  entryPoints: { littoral: "cli/main.ts" },
  outdir: "dist",
  platform: "node",
  target: "node20",
  packages: "external",
};

// By rename, so that a command running from dist/ never reads half a file.
function install({ path, contents }) {
  try {
    if (readFileSync(path).equals(contents)) return;
  } catch {
    mkdirSync(dirname(path), { recursive: true });
  }
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, contents, { mode: path.endsWith("littoral.js") ? 0o755 : 0o644 });
  renameSync(draft, path);
}

const results = await Promise.all([build({ ...shared, ...command }), buildPage(shared)]);
for (const file of results.flatMap((result) => result.outputFiles)) install(file);
