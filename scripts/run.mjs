// Runs one TypeScript file of this project: node scripts/run.mjs FILE [ARGS]
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const [file] = process.argv.splice(2, 1);
const outfile = fileURLToPath(new URL(`../.cache/run/${file.replace(/\W+/g, "-")}.js`, import.meta.url));

buildSync({
  entryPoints: [resolve(file)],
  outfile,
  bundle: true,
  platform: "node",
  target: "node20",
  packages: "external",
  sourcemap: "inline",
});
process.setSourceMapsEnabled(true);
createRequire(import.meta.url)(outfile);
