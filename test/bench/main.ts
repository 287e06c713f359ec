// npm run bench [-- PART...]. See docs/performance.md.
import { cpus } from "node:os";
import { decode } from "./decode";
import { chicago, load } from "./load";
import { page } from "./page";
import { refresh } from "./refresh";
import { serve } from "./serve";

const PARTS: Record<string, () => Promise<void>> = { decode, chicago, load, page, refresh, serve };

async function main(names: string[]) {
  const unknown = names.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown) throw new Error(`There is no part "${unknown}"; there are ${Object.keys(PARTS).join(", ")}.`);
  console.log(`${cpus().length} cores (${cpus()[0]?.model}), Node ${process.version}`);
  for (const name of names.length > 0 ? names : Object.keys(PARTS)) await PARTS[name]!();
}

main(process.argv.slice(2)).catch((error) => {
  console.error(error.message);
  process.exit(1);
});
