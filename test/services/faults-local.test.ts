// LITTORAL_FAULTS=200 makes it the long run, and LITTORAL_SEED picks other faults.
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Judge } from "../faults/judge";
import { killServe, LOCAL_FAULTS } from "../faults/local-faults";
import { StoreUnderTest } from "../faults/local-store";
import { COMMAND, scratchFolder } from "../support/command";

const KINDS = Object.keys(LOCAL_FAULTS);
const FAULTS = Number(process.env.LITTORAL_FAULTS ?? KINDS.length);
const SEED = process.env.LITTORAL_SEED ?? "1";
const READINGS_AT_RISK = 8000;

test(
  `nothing acknowledged is lost, doubled or undone by ${FAULTS} faults (seed ${SEED})`,
  async () => {
    const store = new StoreUnderTest(SEED);
    await store.load(READINGS_AT_RISK);
    const struck: string[] = [];

    // Every kind strikes once in each round, in a seeded order.
    while (struck.length < FAULTS) {
      for (const waiting = [...KINDS]; waiting.length > 0; ) {
        const [kind] = waiting.splice(store.random.below(waiting.length), 1);
        while (!(await LOCAL_FAULTS[kind!]!(store, READINGS_AT_RISK)));
        struck.push(kind!);
        // A later rebuild would hide a loss, so the store is judged after every fault while that is cheap.
        const isCheap = store.judge.acknowledged < 150_000;
        if (!isCheap && store.random.share() > 0.2) continue;
        const findings = store.judge.findings((await store.query(Judge.select())) ?? []);
        expect({ after: struck.slice(-5), findings: findings.slice(0, 5) }).toMatchObject({ findings: [] });
      }
    }

    expect(await store.verdict(await store.serve())).toEqual([]);
    expect(await store.command(["audit"])).toMatchObject({ code: 0 });
    process.stderr.write(`${struck.length} faults, ${store.judge.acknowledged} readings acknowledged\n`);
  },
  FAULTS * 90_000,
);

/** A copy of the command whose HTTP route answers first, and writes a moment later. */
function withEarlyAcknowledgement() {
  const folder = scratchFolder();
  const source = readFileSync(COMMAND, "utf8");
  const durable = /await (intake\.records\("http".*\));/;
  expect(source).toMatch(durable);
  for (const name of ["node_modules", "package.json", "schemas"]) {
    symlinkSync(join(__dirname, "../..", name), join(folder, name));
  }
  writeFileSync(join(folder, "littoral.js"), source.replace(durable, "(setTimeout(() => $1, 200), {});"));
  return join(folder, "littoral.js");
}

test("the judge finds a planted early acknowledgement", async () => {
  const store = new StoreUnderTest(SEED, withEarlyAcknowledgement());
  const lost = async () =>
    store.judge.findings((await store.query(Judge.select()))!).some(({ kind }) => kind === "lost");

  for (let kills = 0; kills === 0 || (kills < 10 && !(await lost())); kills++) await killServe(store, READINGS_AT_RISK);

  expect(await lost()).toBe(true);
}, 300_000);
