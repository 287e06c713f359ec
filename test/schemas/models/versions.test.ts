import { MINUTE } from "../../../schemas/time";
import { gaugeFeed, hour, hourly, START } from "../../support/gauge";
import { openPipeline } from "../../support/pipeline";

const version = (level, sourceTime, offset?) => ({
  site: "A",
  time: hour(0),
  level,
  sourceTime: START + sourceTime,
  offset,
});
const levels = async (pipeline) =>
  (await pipeline.query("SELECT level FROM gauge_readings ORDER BY time, observed_at")).map((row) => row.level);

test("a retry cannot undo a correction", async () => {
  const pipeline = await openPipeline(gaugeFeed());

  for (const record of [version(1, 1), version(2, 2), version(1, 1)]) await pipeline.send([record]);

  expect(await levels(pipeline)).toEqual([2]);
  expect(await pipeline.counts()).toEqual({ received: 3, stored: 1, corrected: 1, duplicates: 1, rejected: 0 });
});

test("versions of one source time are ordered by offset, then by row", async () => {
  const pipeline = await openPipeline(gaugeFeed());

  await pipeline.send([version(1, 1, 10), version(2, 1, 10), version(3, 1, 9)]);

  expect(await levels(pipeline)).toEqual([2]);
});

test("a value that changes back is a correction, and a missing value differs from an unreadable one", async () => {
  const pipeline = await openPipeline(gaugeFeed());

  await pipeline.send([
    version(1, 1),
    version(2, 2),
    version(1, 3),
    version(null, 4),
    version("oops", 5),
    { site: "A" },
  ]);

  expect(await pipeline.counts()).toEqual({ received: 6, stored: 1, corrected: 4, duplicates: 0, rejected: 1 });
  expect(await pipeline.table("gauge_log")).toHaveLength(5);
});

test("times around a clock change never merge", async () => {
  const pipeline = await openPipeline(gaugeFeed({ timezone: "America/Chicago" }));
  const times = ["2025-03-09 02:30", "2025-03-09 03:30", "2025-11-02T01:30:00-05:00", "2025-11-02T01:30:00-06:00"];

  await pipeline.send(times.map((time, level) => ({ site: "A", time, level })));

  expect(await levels(pipeline)).toEqual([0, 1, 2, 3]);
});

test("days are local, also where one has 25 hours, and the calendar covers them", async () => {
  const pipeline = await openPipeline(gaugeFeed({ timezone: "America/Chicago" }));
  const times = ["2025-11-02T05:00:00Z", "2025-11-03T05:59:59Z", "2025-11-04T06:00:00Z"];

  for (const time of times) await pipeline.send([{ site: "A", time, level: 1 }]);

  expect(await pipeline.query("SELECT date, readings FROM gauge_daily ORDER BY date")).toEqual([
    { date: "2025-11-02", readings: 2 },
    { date: "2025-11-04", readings: 1 },
  ]);
  expect((await pipeline.table("date_dim")).map((day) => [day.date_id, day.day_of_week, day.day_name])).toEqual([
    [20251102, 7, "Sunday"],
    [20251103, 1, "Monday"],
    [20251104, 2, "Tuesday"],
  ]);
});

test("a late reading updates its window however late it is, and the log marks it", async () => {
  const pipeline = await openPipeline(gaugeFeed({ window: "5m" }));
  await pipeline.send([{ site: "A", time: "2026-07-01T00:00:00Z", level: 1 }], START + 10 * MINUTE);

  await pipeline.send([{ site: "A", time: "2026-07-01T00:04:59Z", level: 2 }], START + 9000 * MINUTE);

  expect(await pipeline.table("gauge_windows")).toMatchObject([{ window_start: hour(0), readings: 2, level_avg: 1.5 }]);
  expect(await pipeline.query("SELECT late FROM gauge_log ORDER BY time")).toEqual([{ late: false }, { late: true }]);
});

test("windows before 1970 start before their readings", async () => {
  const pipeline = await openPipeline(gaugeFeed());

  await pipeline.send([{ site: "A", time: "1955-03-01T10:30:00Z", level: 1 }]);

  expect(await pipeline.table("gauge_windows")).toMatchObject([{ window_start: "1955-03-01T10:00:00Z" }]);
});

test("tiny values keep their mean, and values that could overflow a sum are unreadable", async () => {
  const pipeline = await openPipeline(gaugeFeed());

  await pipeline.send(hourly([1e-15, 3e-15, 1.7e308, "-1.7e308"]));

  const [day] = await pipeline.table("gauge_daily");
  expect(day.level_avg / 2e-15).toBeCloseTo(1, 10);
  expect(await pipeline.query("SELECT count(*) AS n FROM gauge_readings WHERE level_flag = 4")).toEqual([{ n: 2 }]);
});

test("a rollback brings the earlier values back, can be undone, and survives a rebuild", async () => {
  const file = gaugeFeed();
  const pipeline = await openPipeline(file);
  await pipeline.send([version(1, 1)]);
  const { batch } = await pipeline.send([version(2, 2), ...hourly([7], { site: "B", from: 50 })]);

  await pipeline.rollback(batch);
  await pipeline.engine.rebuild(file, pipeline.now);
  const withdrawn = [
    await levels(pipeline),
    (await pipeline.table("gauge_stations")).length,
    (await pipeline.table("date_dim")).length,
  ];
  await pipeline.rollback(batch, false);

  expect(withdrawn).toEqual([[1], 1, 1]);
  expect(await levels(pipeline)).toEqual([2, 7]);
});
