import { pacedBatches, scheduleOf } from "../../../connector/simulators/schedule";
import { Simulation } from "../../../connector/simulators/simulation";
import { readFeedFile } from "../../../schemas/feed/files";
import { HOUR, parseInstant, SECOND } from "../../../schemas/time";

const NOON = parseInstant("2025-07-01T12:00:00Z");
const BEACH = { interval: HOUR, stations: 6 };

test.each([
  ["a count ends at the present", { count: 13, rate: 100 }, { start: NOON - 2 * HOUR, step: HOUR }],
  ["a rate alone keeps to the clock", { rate: 3 }, { start: NOON + 10 * SECOND, step: 2 * SECOND }],
  ["a start is kept", { start: 0, rate: 3 }, { start: 0, step: HOUR }],
])("%s", (_rule, request, expected) => {
  expect(scheduleOf(request, BEACH, NOON + 10.5 * SECOND)).toMatchObject(expected);
});

test("more readings than the calendar holds are refused", () => {
  expect(() => scheduleOf({ count: 1e9 }, BEACH, NOON)).toThrow(/more --stations/);
});

test("no reading is sent sooner than the rate allows", async () => {
  const simulation = new Simulation(readFeedFile("meters").feed, { seed: 1 });
  const schedule = { start: NOON, step: SECOND, count: 31, rate: 100 };
  const began = Date.now();
  let sent = 0;

  for await (const batch of pacedBatches(simulation, schedule, new AbortController().signal)) {
    sent += batch.length;
    expect(sent - 1).toBeLessThanOrEqual((Date.now() - began) / 10);
  }

  expect(sent).toBe(31);
});

test("a run without end catches up, then waits for the clock until it is stopped", async () => {
  const simulation = new Simulation(readFeedFile("beach").feed, { seed: 1 });
  const stopping = new AbortController();
  const sizes: number[] = [];

  for await (const batch of pacedBatches(
    simulation,
    { start: Date.now() * 1000 - 2.5 * HOUR, step: HOUR },
    stopping.signal,
  )) {
    sizes.push(batch.length);
    stopping.abort();
  }

  expect(sizes).toEqual([18]);
});
