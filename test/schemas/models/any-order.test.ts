import fc from "fast-check";
import { DAY, formatInstant, HOUR } from "../../../schemas/time";
import { gaugeFeed } from "../../support/gauge";
import { at, openPipeline } from "../../support/pipeline";

const RUNS = Number(process.env.LITTORAL_PROPERTY_RUNS ?? 6);
const SEED = Number(process.env.LITTORAL_SEED ?? 20260701);
// The night on which Chicago's clocks go back.
const FIRST = at("2025-11-01T12:00:00Z");

const FEED = gaugeFeed({
  timezone: "America/Chicago",
  key: ["depth"],
  window: "3h",
  outlierPeriod: "18h",
  season: { from: "05-01", to: "11-02" },
  level: {
    range: { fail: [0, 20], suspect: [0, 8] },
    spike: { suspect: 3, fail: 6 },
    rateOfChange: { limit: 5, per: "1h" },
    flatLine: { tolerance: 0.05, suspect: "2h", fail: "4h" },
    outliers: true,
  },
  alerts: {
    high: { kind: "threshold", metric: "level", above: 5, clear: 2, for: "1h" },
    low: { kind: "threshold", metric: "level", below: 2 },
    broken: { kind: "faulty", metric: "level" },
    flat: { kind: "stuck", metric: "level", for: "2h" },
    odd: { kind: "outlier", metric: "level" },
    quiet: { kind: "silent", after: "2h" },
  },
});

/** Stretches of one value, some after a gap of hours or of more than a week. */
const series = fc
  .array(
    fc.record({
      level: fc.constantFrom(1.1, 3.3, 3.4, 3.7, 6.1, 6.2, 9.7, -1, null, "junk"),
      length: fc.integer({ min: 1, max: 6 }),
      pause: fc.constantFrom(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 3, 200),
    }),
    { minLength: 8, maxLength: 16 },
  )
  .map((stretches) => {
    let clock = 0;
    return stretches.flatMap(({ level, length, pause }) => {
      clock += pause;
      return Array.from({ length }, () => ({ level, time: formatInstant(FIRST + clock++ * HOUR) }));
    });
  });

const input = fc
  .tuple(series, series, series, fc.array(fc.tuple(fc.nat(), fc.constantFrom(1.1, 6.1, 25)), { maxLength: 10 }))
  .map(([top, bottom, other, corrections]) => {
    const rows = [
      ...top.map((row) => ({ ...row, site: "A", depth: "top" })),
      ...bottom.map((row) => ({ ...row, site: "A", depth: "bottom" })),
      ...other.map((row) => ({ ...row, site: "B", depth: "top" })),
    ];
    const revised = corrections.map(([pick, level]) => ({ ...rows[pick % rows.length], level }));
    return [...rows, ...revised, { site: "A", depth: "top", time: "never" }].map((row, index) => ({
      ...row,
      sourceTime: FIRST + index,
    }));
  });

/** Batches are stretches of the input or scattered rows. They come in any order, and some come twice. */
const deliveries = input.chain((rows) =>
  fc
    .record({
      cuts: fc.array(fc.nat(rows.length), { minLength: 2, maxLength: 4 }),
      stragglers: fc.uniqueArray(fc.nat(rows.length - 1), { maxLength: 5 }),
      repeats: fc.shuffledSubarray(rows, { maxLength: 8 }),
      byTime: fc.boolean(),
    })
    .chain(({ cuts, stragglers, repeats, byTime }) => {
      const edges = [0, ...cuts.sort((a, b) => a - b), rows.length];
      const ordered = byTime ? rows.toSorted((a, b) => a.time!.localeCompare(b.time!)) : rows;
      const late = stragglers.map((index) => ordered[index]);
      const parts = edges
        .slice(1)
        .map((end, index) => ordered.slice(edges[index], end).filter((row) => !late.includes(row)));
      const batches = [...parts, late, repeats].filter((batch) => batch.length > 0);
      return fc.record({
        rows: fc.constant(rows),
        batches: fc.shuffledSubarray(batches, { minLength: batches.length }),
      });
    }),
);

async function tablesOf(pipeline) {
  const names = ["gauge_readings", "gauge_windows", "gauge_daily", "gauge_stations", "date_dim"];
  const tables = await Promise.all(names.map(pipeline.table));
  // An episode keeps the id of its first start, which is the one thing that depends on the order.
  return [...tables, await pipeline.query("SELECT * EXCLUDE (alert_id) FROM alerts ORDER BY ALL")];
}

test(
  "any order, batching and repetition gives the tables of one load, and the accounting adds up",
  async () => {
    const kinds = new Set();
    const property = fc.asyncProperty(deliveries, fc.constantFrom(3, 12, 40), async ({ rows, batches }, days) => {
      const [whole, piecemeal] = await Promise.all([1, 2].map(() => openPipeline(FEED, { now: FIRST + days * DAY })));
      piecemeal!.warehouse.sliceRows = 60;

      await whole!.send(rows);
      for (const batch of batches) await piecemeal!.send(batch);

      expect(await tablesOf(piecemeal)).toEqual(await tablesOf(whole));
      const [once, counts] = [await whole!.counts(), await piecemeal!.counts()];
      const sent = batches.flat();
      expect(counts).toEqual({
        received: sent.length,
        stored: new Set(rows.slice(0, -1).map(({ site, depth, time }) => [site, depth, time].join())).size,
        corrected: once.corrected,
        duplicates: sent.length - counts.stored - once.corrected - counts.rejected,
        rejected: sent.filter((row) => row!.time === "never").length,
      });
      const alerts = await piecemeal!.table("alerts");
      expect(new Set(alerts.map((alert) => alert.alert_id)).size).toBe(alerts.length);
      for (const { kind } of alerts) kinds.add(kind);
      await Promise.all([whole!.close(), piecemeal!.close()]);
    });

    await fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true });

    expect([...kinds]).toEqual(expect.arrayContaining(["threshold", "faulty", "stuck", "silent"]));
  },
  RUNS * 20_000,
);
