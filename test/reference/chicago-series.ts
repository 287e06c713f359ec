import { littoralJson, scratchFolder } from "../support/command";
import { referenceFile } from "../support/reference";

/** Loads the real Chicago file, and gives each beach's readings in order, with `seconds` since 1970. */
export async function chicagoSeries(): Promise<any[][]> {
  const cwd = scratchFolder();
  await littoralJson(["load", referenceFile("data/chicago/beach-2018.csv"), "--feed", "beach"], { cwd });
  const select = "SELECT *, epoch(observed_at) AS seconds FROM beach_readings ORDER BY observed_at";
  const readings = await littoralJson(["query", select], { cwd });
  const beaches = new Set(readings.map(({ beach_name }) => beach_name));
  return [...beaches].map((beach) => readings.filter(({ beach_name }) => beach_name === beach));
}
