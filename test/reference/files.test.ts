import { littoralJson, scratchFolder } from "../support/command";
import { referenceFile } from "../support/reference";

test.each([
  ["hobo_tidbit.csv", 5896, "temp", 5894, "2021-06-16T21:35:28"],
  ["campbell_toa5.dat", 5, "salinity600", 5, "2022-07-12T00:00:00"],
  ["ori_mlog_semicolon_comma.csv", 1570, "temp", 1570, "2013-05-08T11:50:00"],
  ["ndbc_44013.txt", 6508, "tide", 0, "2022-04-21T00:00:00"],
  ["usgs_nwis.rdb", 31, "value_01_00060_00003", 31, "2012-09-01T00:00:00"],
])("%s goes through init and load with no edit", async (name, rows, metric, values, first) => {
  const file = referenceFile(`data/loggers/${name}`);
  const options = { cwd: scratchFolder(), env: { TZ: "Asia/Kolkata" } };

  const { warnings } = await littoralJson(["init", file, "--name", "logger"], options);
  const counts = await littoralJson(["load", file, "--feed", "logger.yaml"], options);
  const sql = `SELECT count(${metric}) AS n, count(unreadable) AS unreadable, min(observed_at) AS first FROM logger_log`;
  const [summary] = await littoralJson(["query", sql], options);

  expect(warnings).toEqual([]);
  expect(counts).toEqual({ received: rows, stored: rows, corrected: 0, duplicates: 0, rejected: 0 });
  expect(summary).toEqual({ n: values, unreadable: 0, first: expect.stringContaining(first) });
});
