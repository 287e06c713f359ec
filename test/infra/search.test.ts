import { installKibana } from "../../dashboards/kibana/install";
import { installIndex } from "../../functions/search/install";
import { LittoralError } from "../../schemas/errors";
import { planOf } from "./support/in-process";
import type { Plan } from "./support/plan";

// The rehearsal runs the real ones.
jest.mock("../../dashboards/kibana/install", () => ({ installKibana: jest.fn(async () => undefined) }));
jest.mock("../../functions/search/install", () => ({ installIndex: jest.fn(async () => undefined) }));

const config = {
  elasticsearch: `lake:${Buffer.from("cloud.example.org$search$kibana").toString("base64")}`,
  elasticsearchApiKey: "index-key",
  kibanaApiKey: "dashboard-key",
  indexFrozenAfterDays: 2000,
};

let deployed: Plan;
let calls: { index: any[][]; kibana: any[][] };
beforeAll(async () => {
  deployed = await planOf({ config });
  calls = { index: jest.mocked(installIndex).mock.calls, kibana: jest.mocked(installKibana).mock.calls };
});
beforeEach(() => jest.clearAllMocks());

it("installs the templates, the chosen lifecycle and the dashboard, and keeps Kibana's key out of the stack", () => {
  expect(calls.index).toMatchObject([
    [{ prefix: "littoral" }, { name: "beach" }, { warmAfterDays: 400, frozenAfterDays: 2000 }],
  ]);
  expect(calls.kibana).toMatchObject([[{ credentials: { apiKey: "dashboard-key" } }, { name: "beach" }]]);
  expect(deployed.outputs.kibana).toEqual({ url: "https://kibana.cloud.example.org" });
  expect(JSON.stringify(deployed)).not.toContain("dashboard-key");
});

it("installs only what has changed, so that edits in Kibana outlive an update", async () => {
  await planOf({ config: { ...config, indexWarmAfterDays: 500 }, deployed });

  expect(installIndex).toHaveBeenCalledTimes(1);
  expect(installKibana).not.toHaveBeenCalled();
});

it("only says what it would install in a preview", async () => {
  const { messages } = await planOf({ config, preview: true });

  expect(messages.join()).toContain("would install the Kibana dashboard of beach");
  expect(installIndex).not.toHaveBeenCalled();
  expect(installKibana).not.toHaveBeenCalled();
});

it("fails the update, before any resource, where Kibana refuses", async () => {
  jest.mocked(installKibana).mockRejectedValueOnce(new LittoralError("Kibana took 2 of 3 objects"));

  const failure = await planOf({ config }).catch((error) => error);

  expect(failure.message).toBe(
    "config kibana: cannot install the Kibana dashboard of beach: Kibana took 2 of 3 objects",
  );
  expect(failure.plan.cloud).toEqual([]);
});
