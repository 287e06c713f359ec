import { littoralJson, scratchFolder } from "../support/command";
import { referenceFile } from "../support/reference";

const here = { cwd: scratchFolder() };
const load = (file: string, ...options: string[]) =>
  littoralJson(["load", referenceFile(`data/epa-ltm/${file}`), "--feed", "ltm", ...options], here);
const query = (select: string) => littoralJson(["query", select], here);

let loaded;
beforeAll(async () => {
  await load("Methods_2022_8_1.xlsx", "--reference", "methods");
  loaded = await load("ltm.csv");
  await load("Site_Information_2022_8_1.xlsx", "--reference", "sites");
}, 180_000);

test("every reading is stored, at 169 sites that all have coordinates", async () => {
  expect(loaded).toEqual({ received: 38200, stored: 38200, corrected: 0, duplicates: 0, rejected: 0 });
  expect(await query("SELECT count(*) AS sites, count(latitude) AS placed FROM ltm_stations")).toEqual([
    { sites: 169, placed: 169 },
  ]);
});

test("each site's means are the published ones", async () => {
  const rows = await query(
    "SELECT site_id, readings, round(ph_lab_avg, 6), round(so4_ueq_l_avg, 6) FROM ltm_by_site WHERE site_id IN ('01434025', 'BNR') ORDER BY 1",
  );

  expect(rows.map(Object.values)).toEqual([
    ["01434025", 2389, 6.059459, 87.089191],
    ["BNR", 464, 5.972823, 97.775262],
  ]);
});

test("the join neither multiplies nor drops a reading, and sodium has its methods", async () => {
  const [joined] = await query(
    "SELECT count(*) AS readings, count(site_name) AS named, count(na_ueq_l_method) AS sodium FROM ltm_joined",
  );

  expect(joined).toMatchObject({ readings: 38200, named: 38200 });
  expect(joined.sodium).toBeGreaterThan(30000);
});

test("negative ANC passes", async () => {
  expect(await query("SELECT DISTINCT anc_ueq_l_flag AS flag FROM ltm_readings WHERE anc_ueq_l < 0")).toEqual([
    { flag: 1 },
  ]);
});
