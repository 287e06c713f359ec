import { setTimeout as sleep } from "node:timers/promises";
import { changedFeed } from "./support/configs";
import { planOf } from "./support/in-process";
import type { Plan } from "./support/plan";

jest.mock("node:timers/promises", () => ({ setTimeout: jest.fn(async () => undefined) }));

const columnsOf = (plan: Plan, table: string) =>
  JSON.parse(plan.one("bigquery.Table", table).inputs.schema).map(({ name }: any) => name);
const waits = () => jest.mocked(sleep).mock.calls.map(([milliseconds]) => milliseconds);
const withoutDepth = () =>
  changedFeed("beach", [/ {2}transducer_depth_meters:\n( {4}.*\n)+/, ""], [/ {4}- transducer_depth_meters\n/, ""]);

let deployed: Plan;
let firstWaits: unknown[];
beforeAll(async () => {
  deployed = await planOf({ config: { settleSeconds: 60 } });
  firstWaits = waits();
});
beforeEach(() => jest.mocked(sleep).mockClear());

it("waits for new APIs and for the build's grants in the first update, and changes nothing in the second", async () => {
  const inputsOf = (plan: Plan) => Object.fromEntries(plan.cloud.map(({ urn, inputs }) => [urn, inputs]));

  const again = await planOf({ config: { settleSeconds: 60 }, deployed });

  expect(firstWaits).toEqual([60_000, 60_000]);
  expect(waits()).toEqual([0, 0]);
  expect(inputsOf(again)).toEqual(inputsOf(deployed));
  expect(again.outputs).toEqual(deployed.outputs);
  expect(again.messages).toEqual([]);
});

it("adds a new metric's columns in place, after the deployed ones", async () => {
  const feed = changedFeed("beach", ["\nmetrics:\n", "\nmetrics:\n  ph: {}\n"]);

  const plan = await planOf({ config: { feeds: [feed] }, deployed });

  expect(columnsOf(plan, "beach_log")).toEqual([...columnsOf(deployed, "beach_log"), "ph"]);
  expect(plan.one("bigquery.Table", "beach_log").urn).toBe(deployed.one("bigquery.Table", "beach_log").urn);
  expect(plan.messages).toEqual([]);
});

it.each([
  ["drops a metric", () => [withoutDepth()], "beach_log.transducer_depth_meters would be dropped"],
  [
    "changes a column's type",
    () => [changedFeed("beach", ["label: Measurement ID", "type: number"])],
    "beach_log.measurement_id would change from STRING to FLOAT64",
  ],
  ["removes a feed", () => ["meters"], "the table beach_log would be deleted"],
  [
    "moves a feed to another topic",
    () => [changedFeed("beach", ["gcp-water-quality", "other"])],
    "the feed beach would move from the topic gcp-water-quality to other",
  ],
])("refuses an update that %s, with the steps to take, before any resource", async (_, feeds, loss) => {
  const failure = await planOf({ config: { feeds: feeds() }, deployed }).catch((error) => error);

  expect(failure.message).toContain(loss);
  expect(failure.message).toMatch(/pulumi config set protect false.*littoral rebuild --stack dev/s);
  expect(failure.plan.cloud).toEqual([]);
});

it("drops a column only after an update of its own has lifted the protection", async () => {
  const config = { feeds: [withoutDepth()], protect: false };
  const lifted = await planOf({ config: { protect: false }, deployed });

  const atOnce = planOf({ config, deployed });
  await expect(atOnce).rejects.toThrow("would be dropped");
  const plan = await planOf({ config, deployed: lifted });

  expect(lifted.inputs("bigquery.Table").filter(({ deletionProtection }) => deletionProtection)).toEqual([]);
  expect(columnsOf(plan, "beach_log")).not.toContain("transducer_depth_meters");
  expect(plan.messages.join()).toContain("littoral rebuild --stack dev");
});

it("asks for a rebuild when a reading's identity changes", async () => {
  const feed = changedFeed("beach", ["America/Chicago", "UTC"]);

  const plan = await planOf({ config: { feeds: [feed] }, deployed });

  expect(plan.messages).toEqual([
    expect.stringMatching(/feed beach changes; afterwards run: littoral rebuild --stack dev/),
  ]);
});

it.each([
  ["dataset", "other"],
  ["gcp:region", "us-east1"],
  ["prefix", "other"],
])("refuses to move the data by a change of %s", async (key, value) => {
  const update = planOf({ config: { [key]: value }, deployed });

  await expect(update).rejects.toThrow(`config ${key}: cannot change from`);
});
