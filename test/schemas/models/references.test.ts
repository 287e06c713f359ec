import { gaugeFeed, hourly } from "../../support/gauge";
import { openPipeline } from "../../support/pipeline";

const number = { type: "number" };
const FEED = gaugeFeed({
  key: ["program"],
  metrics: { level: { parameter: "NA" }, flow: {} },
  references: {
    sites: {
      match: ["site", "program"],
      coordinates: { latitude: "lat", longitude: "lon" },
      columns: { site: {}, program: {}, lat: number, lon: number, town: {} },
    },
    methods: {
      match: ["program"],
      valid: { from: "since", to: "until" },
      perMetric: { parameter: "parameter", show: "method" },
      columns: { program: {}, parameter: {}, since: number, until: number, method: {} },
    },
    crews: {
      match: ["site"],
      valid: { from: "hired", to: "left" },
      columns: { site: {}, hired: {}, left: {}, crew: {} },
    },
  },
  groupings: { by_hour: { by: ["program"], every: "hour_of_day" }, monthly: { every: "month" } },
});
const SITES =
  "site,program,lat,lon,town\n007,old,1,2,Then\n007,new,3,4,Now\n007,new,5,6,Repeated\n008,new,7,8,Unused\n";
const METHODS =
  "program,parameter,since,until,method\nold,NA,2000,2010,flame\nnew,NA,2020,,plasma\nnew,NA,2026,2026,optical\n";
const CREWS = "site,hired,left,crew\n007,2020-01-01,2026-07-01,first\n007,2026-06,,second\n";
const READINGS = [
  { site: "007", program: "old", time: "2015-01-01T00:00:00Z", level: 1 },
  ...hourly([2, 4], { site: "007" }).map((row) => ({ ...row, program: "new" })),
];

async function loadReferences(pipeline) {
  for (const [reference, text] of Object.entries({ sites: SITES, methods: METHODS, crews: CREWS }))
    await pipeline.load(text, { reference });
}

test.each(["before", "after"])(
  "reference tables loaded %s the readings neither multiply nor drop one",
  async (order) => {
    const pipeline = await openPipeline(FEED);

    if (order === "before") await loadReferences(pipeline);
    await pipeline.send(READINGS);
    if (order === "after") await loadReferences(pipeline);

    expect(await pipeline.table("gauge_stations")).toMatchObject([
      { site: "007", latitude: 3, longitude: 4, town: "Now", readings: 3 },
    ]);
    expect(
      await pipeline.query("SELECT level, town, level_method, flow_method, crew FROM gauge_joined ORDER BY level"),
    ).toEqual([
      { level: 1, town: "Then", level_method: null, flow_method: null, crew: null },
      { level: 2, town: "Now", level_method: "optical; plasma", flow_method: null, crew: "second" },
      { level: 4, town: "Now", level_method: "optical; plasma", flow_method: null, crew: "second" },
    ]);
  },
);

test("a new upload replaces a reference table, and its rollback brings the old one back", async () => {
  const pipeline = await openPipeline(FEED);
  await pipeline.send(READINGS);
  await pipeline.load(SITES, { reference: "sites" });

  const { batch } = await pipeline.load("site,program,lat,lon,town\n007,new,0,0,Wrong\n", { reference: "sites" });
  const replaced = await pipeline.table("gauge_sites");
  await pipeline.rollback(batch);

  expect(replaced).toMatchObject([{ town: "Wrong" }]);
  expect(await pipeline.table("gauge_stations")).toMatchObject([{ town: "Now" }]);
});

test("groupings aggregate by their columns and period", async () => {
  const pipeline = await openPipeline(FEED);

  await pipeline.send(READINGS);

  expect(await pipeline.table("gauge_by_hour")).toMatchObject([
    { program: "new", hour: 0, level_avg: 2 },
    { program: "new", hour: 1, level_avg: 4 },
    { program: "old", hour: 0, level_avg: 1 },
  ]);
  expect(await pipeline.table("gauge_monthly")).toMatchObject([
    { month: "2015-01-01" },
    { month: "2026-07-01", level_avg: 3 },
  ]);
});

test("a faulty meter keeps its type and stays out of the daily averages", async () => {
  const pipeline = await openPipeline("meters");

  await pipeline.send([
    { device_id: "em1", timestamp: "2024-05-27T15:57:52Z", usage_kwh: 4 },
    { device_id: "em1", timestamp: "2024-05-27T15:57:53Z", usage_kwh: -1 },
    { device_id: "wm1", timestamp: "2024-05-27T15:57:52Z", usage: 7, flow_rate: 10 },
  ]);

  expect(await pipeline.table("meters_daily_by_type")).toMatchObject([
    { meter_type: "electricity", readings: 2, usage_kwh_avg: 4, usage_avg: null },
    { meter_type: "water", readings: 1, usage_avg: 7 },
  ]);
  expect(await pipeline.query("SELECT station FROM alerts WHERE kind = 'faulty'")).toEqual([{ station: "em1" }]);
});
