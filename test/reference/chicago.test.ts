import { littoralJson, scratchFolder } from "../support/command";
import { referenceFile } from "../support/reference";

function store(TZ = "UTC") {
  const here = { cwd: scratchFolder(), env: { TZ } };
  return {
    load: (file: string) => littoralJson(["load", referenceFile(`data/chicago/${file}`), "--feed", "beach"], here),
    query: (select: string) => littoralJson(["query", select], here),
    run: (...args: string[]) => littoralJson(args, here),
  };
}

const counts = (stored: number, duplicates: number, rejected: number) => ({
  received: stored + duplicates + rejected,
  stored,
  corrected: 0,
  duplicates,
  rejected,
});

describe.each(["America/Chicago", "Pacific/Auckland"])("beach-2018.csv on a machine in %s", (zone) => {
  const { load, query } = store(zone);
  let loaded;
  beforeAll(async () => {
    loaded = await load("beach-2018.csv");
  });

  test("gives the published counts", async () => {
    expect(loaded).toEqual(counts(36405, 0, 6));
    expect(await query("SELECT count(*) AS n FROM beach_readings WHERE battery_status = 'low'")).toEqual([
      { n: 33102 },
    ]);
    expect(
      (await query("SELECT beach_name, readings FROM beach_stations WHERE latitude > 41 ORDER BY 2 DESC")).map(
        Object.values,
      ),
    ).toEqual([
      ["Ohio Street Beach", 10829],
      ["Calumet Beach", 7570],
      ["Montrose Beach", 7268],
      ["Osterman Beach", 4022],
      ["63rd Street Beach", 3419],
      ["Rainbow Beach", 3297],
    ]);
  });

  test("gives the published means", async () => {
    const expected = {
      water_temperature_celsius: [36405, 19.409356],
      turbidity_ntu: [36405, 4.69719],
      transducer_depth_meters: [10034, 1.570235],
      wave_height_meters: [35652, 0.17367],
      wave_period_seconds: [35652, 3.862897],
      battery_life_voltage: [36405, 11.044486],
    };

    const columns = Object.keys(expected).map((metric) => `[count(${metric}), round(avg(${metric}), 6)] AS ${metric}`);

    expect(await query(`SELECT ${columns} FROM beach_readings`)).toEqual([expected]);
  });

  test("gives Montrose Beach's local day", async () => {
    expect(
      await query("SELECT * FROM beach_daily WHERE beach_name = 'Montrose Beach' AND date = '2014-07-04'"),
    ).toMatchObject([
      {
        readings: 24,
        first_at: "2014-07-04T05:00:00Z",
        water_temperature_celsius_avg: 18.65,
        water_temperature_celsius_min: 16.9,
        water_temperature_celsius_max: 21.5,
      },
    ]);
  });
});

describe("after beach-2018.csv", () => {
  const { load, query, run } = store();
  beforeAll(() => load("beach-2018.csv"));

  test("Ohio Street's stuck wave sensor of 2017 is flagged, and is one episode", async () => {
    const [{ failed }] = await query(
      "SELECT avg(CAST(wave_height_meters_flag = 4 AS INT)) AS failed FROM beach_readings WHERE beach_name = 'Ohio Street Beach' AND date_id // 10000 = 2017",
    );

    expect(failed).toBeGreaterThan(0.8);
    expect(
      await query("SELECT station, year(started_at) AS year FROM alerts WHERE rule = 'stuck_wave_sensor'"),
    ).toEqual([{ station: "Ohio Street Beach", year: 2017 }]);
  });

  test("the same readings in any form are duplicates, and the audit passes", async () => {
    expect(await load("beach-2018.csv")).toEqual(counts(0, 36405, 6));
    expect(await load("beach-2017-portal.csv")).toEqual(counts(0, 34917, 6));
    expect(await load("beach-2017-excel.csv")).toEqual(counts(0, 34917, 6));
    expect(await run("audit")).toMatchObject({ ok: true });
  }, 180_000);
});

test.each([
  ["beach-2017-portal.csv", 34917, 6],
  ["beach-2017-excel.csv", 34917, 6],
  ["beach-2025-portal-excerpt.csv", 19, 0],
  ["beach-2026-soda-excerpt.json", 8, 0],
])("%s alone gives its counts, and no sentinel is left", async (file, stored, rejected) => {
  const { load, query } = store();

  expect(await load(file)).toEqual(counts(stored, 0, rejected));
  expect(
    await query(
      "SELECT count(*) AS n FROM beach_log WHERE least(water_temperature_celsius, turbidity_ntu, wave_height_meters, wave_period_seconds) < -99 OR unreadable IS NOT NULL",
    ),
  ).toEqual([{ n: 0 }]);
});
