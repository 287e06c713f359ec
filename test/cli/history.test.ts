import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { littoral, littoralJson, scratchFolder } from "../support/command";
import { gaugeFeed, hour } from "../support/gauge";

// One store, taken through its life in order.
const here = { cwd: scratchFolder() };
const write = (name: string, text: string) => writeFileSync(join(here.cwd, name), text);
const run = (...args: string[]) => littoralJson(args, here);
const levels = async (...options: string[]) =>
  (await run("query", "WITH r AS (SELECT * FROM gauge_readings) SELECT level FROM r ORDER BY time", ...options)).map(
    (row) => row.level,
  );

const settings = (above: number) => ({ alerts: { high: { kind: "threshold", metric: "level", above } } });
let batches;

beforeAll(async () => {
  write("gauge.yaml", gaugeFeed(settings(5)).text);
  write("first.csv", `site,time,level\nA,${hour(0)},1\nA,${hour(1)},3\n,${hour(2)},4\n`);
  write("wrong.csv", `site,time,level\nA,${hour(0)},99\n`);
  await run("load", "first.csv", "wrong.csv", "--feed", "gauge.yaml");
  batches = await run("batches");
});

test("batches lists what came in, newest first, and alerts what it raised", async () => {
  expect(batches).toMatchObject([
    { source: "wrong.csv", received: 1, corrected: 1, withdrawn: false },
    { source: "first.csv", received: 3, stored: 2, rejected: 1 },
  ]);
  expect(await run("alerts", "--feed", "gauge")).toMatchObject([{ rule: "high", value: 99, cleared_at: hour(1) }]);
});

test("a rollback brings the earlier value back, and --as-of shows each state", async () => {
  await run("rollback", batches[0].batch.slice(0, 8));

  expect(await levels()).toEqual([1, 3]);
  expect(await levels("--as-of", batches[0].arrived_at)).toEqual([99, 3]);
  expect(await levels("--as-of", batches[1].arrived_at)).toEqual([1, 3]);
});

test("a backtest shows what other limits would have raised, and changes nothing", async () => {
  write("strict.yaml", gaugeFeed({ ...settings(0), level: { range: { fail: [0, 2] } } }).text);

  const result = await run("backtest", "--feed", "strict.yaml");

  expect(result.flags).toMatchObject([{ metric: "level", changed: 2, today: { 2: 2 }, proposed: { 1: 1, 4: 1 } }]);
  expect(result.episodes).toMatchObject([{ rule: "high", today: 0, proposed: 1, added: [{ started_at: hour(0) }] }]);
  expect(await run("alerts")).toEqual([]);
});

test("a feed file with another zone needs a rebuild, which lets mended rejects in and keeps the rollback", async () => {
  write("gauge.yaml", gaugeFeed({ timezone: "Europe/Berlin", columns: { site: { default: "A" } } }).text);

  const refused = await littoral(["load", "first.csv", "--feed", "gauge"], here);
  const counts = await run("rebuild");

  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/time zone was UTC.*rebuild/) });
  expect(counts).toEqual({ received: 3, stored: 3, corrected: 0, duplicates: 0, rejected: 0 });
  expect(await levels()).toEqual([1, 3, 4]);
});

test("the audit passes, then fails and names the batch once the archive is damaged", async () => {
  const sound = await run("audit");

  write(`.littoral/bucket/${batches[1].object}`, `site,time,level\nA,${hour(0)},1\n`);
  const damaged = await littoral(["audit"], here);

  expect(sound).toMatchObject({ ok: true, feeds: [{ feed: "gauge", readings: 3 }] });
  expect(damaged).toMatchObject({ code: 1, stdout: expect.stringContaining(`batch ${batches[1].batch} (first.csv)`) });
});
