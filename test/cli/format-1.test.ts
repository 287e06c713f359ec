// A bucket of format version 1, spelled out here so that no change to the code can change it. It must always open.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { littoralJson, scratchFolder } from "../support/command";

const FEED = `name: pond
timezone: America/Chicago
station: { column: site }
time: { column: time }
metrics: { level: { range: { fail: [0, 10] } } }
references: { sites: { match: [site], columns: { site: {}, town: {} } } }
`;

const BUCKET = {
  "format.json": '{"format":"littoral","version":1}',
  "feeds/pond.json": JSON.stringify({ origin: "/gone/pond.yaml", text: FEED }),
  "raw/pond/files/2026-07-02/100000.000000_0a1b2c3d_July%20log.csv":
    "site,time,level\nA,2026-07-01 08:00,1\nA,2026-07-01 09:00,2\n",
  "raw/pond/records/2026-07-02/110000.000000_0a1b2c3e_kafka-pond.jsonl":
    '{"origin":"kafka:pond/0/7","time":1782990000000000,"offset":7,"text":"{\\"site\\":\\"A\\",\\"time\\":\\"2026-07-01 09:00\\",\\"level\\":30}"}\n' +
    '{"origin":"kafka:pond/0/8","time":1782990000000000,"offset":8,"base64":"/w=="}\n',
  "raw/pond/files/2026-07-02/120000.000000_0a1b2c3f_wrong.csv": "site,time,level\nA,2026-07-01 08:00,9\n",
  "raw/pond/rollbacks/2026-07-02/130000.000000_0a1b2c40_57b8aa7820321315.json":
    '{"target":"57b8aa7820321315","withdrawn":true}',
  "raw/pond/references/sites/2026-07-02/140000.000000_0a1b2c41_sites.csv": "site,town\nA,Evanston\n",
};

test("a bucket of format version 1 opens whole, with the same ids", async () => {
  const data = scratchFolder();
  for (const [name, content] of Object.entries(BUCKET)) {
    mkdirSync(dirname(join(data, "bucket", name)), { recursive: true });
    writeFileSync(join(data, "bucket", name), content);
  }

  const rows = await littoralJson([
    "query",
    "SELECT station_id, town, observed_at, level, level_flag, (SELECT list(source) FROM rejects) AS rejects FROM pond_joined ORDER BY time",
    "--data",
    data,
  ]);

  const shared = { station_id: 2137880195062141, town: "Evanston", rejects: ["kafka:pond/0/8"] };
  expect(rows).toEqual([
    { ...shared, observed_at: "2026-07-01T13:00:00Z", level: 1, level_flag: 1 },
    { ...shared, observed_at: "2026-07-01T14:00:00Z", level: 30, level_flag: 4 },
  ]);
});
