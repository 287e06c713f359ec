import { beachStore } from "./beach-data";
import { figure, median, ROUNDS, ROWS, seconds, withServe } from "./measure";

const VIEWS = ["now", "explore", "explore?range=all", "trends", "health"];

/** Each round has a new server, so that no answer comes from its cache. */
export async function page() {
  const data = await beachStore(ROWS);
  const times = new Map(VIEWS.map((view) => [view, [] as number[]]));
  for (let round = 0; round < ROUNDS; round++) {
    await withServe(["--data", data], async (url) => {
      const get = async (view: string) => {
        const response = await fetch(`${url}/api/feeds/beach/${view}`);
        if (!response.ok) throw new Error(`${view}: ${await response.text()}`);
        await response.json();
      };
      for (const view of VIEWS) times.get(view)!.push(await seconds(() => Promise.all([get("summary"), get(view)])));
    });
  }
  console.log(
    `the page's data on ${figure(ROWS)} readings: ${[...times].map(([view, all]) => `${view} ${figure(median(all))} s`).join("; ")}`,
  );
}
