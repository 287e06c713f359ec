import { readFeedFile } from "../../schemas/feed/files";
import { Flag } from "../../schemas/flags";
import { TESTS, type Test } from "../../schemas/models/quality";
import { SECOND } from "../../schemas/time";
import { chicagoSeries } from "./chicago-series";
import { runPython } from "./tools/tools";

const { feed } = readFeedFile("beach");
const SHORTEST_STRETCH = 3;

/** Runs of readings exactly an interval apart, each with a value, and with a true gap at both ends. */
function gapFreeStretches(readings: any[], metric: string) {
  const stretches: any[][] = [];
  for (const [index, reading] of readings.entries()) {
    if (reading[metric] === null) continue;
    const previous = readings[index - 1];
    const follows = previous && previous[metric] !== null && (reading.seconds - previous.seconds) * SECOND <= feed.gap;
    if (follows) stretches.at(-1)!.push(reading);
    else stretches.push([reading]);
  }
  const isRegular = (stretch: any[]) =>
    stretch.every(({ seconds }, index) => (seconds - stretch[0].seconds) * SECOND === index * feed.interval);
  return stretches.filter((stretch) => stretch.length >= SHORTEST_STRETCH && isRegular(stretch));
}

/** The one deliberate difference: ioos_qc passes a value that has too little before it, and we do not evaluate it. */
function unevaluatedAtStart(metric, test: Test) {
  return { rate_of_change: 1, flat_line: metric.flatLine?.suspect / feed.interval }[test] ?? 0;
}

describe("the flags of the real Chicago readings, on stretches without gaps", () => {
  const compared: { where: string; test: Test; ours: number; theirs: number; isAtStart: boolean }[] = [];

  beforeAll(async () => {
    const beaches = await chicagoSeries();
    const stretches = feed.metrics.flatMap((metric) =>
      beaches.flatMap((readings) => gapFreeStretches(readings, metric.name)).map((rows) => ({ metric, rows })),
    );
    const outside = runPython(
      "qartod.py",
      stretches.map(({ metric, rows }) => ({
        limits: metric,
        seconds: rows.map(({ seconds }) => seconds),
        values: rows.map((row) => row[metric.name]),
      })),
    );
    for (const [index, { metric, rows }] of stretches.entries()) {
      for (const [test, flags] of Object.entries(outside[index]) as [Test, number[]][]) {
        for (const [place, row] of rows.entries()) {
          compared.push({
            where: `${row.beach_name} ${row.observed_at} ${metric.name}`,
            test,
            ours: Number(String(row[`${metric.name}_tests`])[TESTS.indexOf(test)]),
            theirs: flags[place],
            isAtStart: place < unevaluatedAtStart(metric, test),
          });
        }
      }
    }
  }, 600_000);

  it.each(TESTS)("equal ioos_qc's in the %s test", (test) => {
    const flags = compared.filter((flag) => flag.test === test && !flag.isAtStart);

    const differences = flags.filter(({ ours, theirs }) => ours !== theirs);

    expect(differences.slice(0, 10)).toEqual([]);
    expect(flags.length).toBeGreaterThan(50_000);
    expect(flags.some(({ theirs }) => theirs === Flag.suspect)).toBe(true);
    process.stdout.write(
      `${test}: ${flags.length} flags compared, ${flags.filter(({ theirs }) => theirs >= Flag.suspect).length} of them raised\n`,
    );
  });

  it("are not evaluated at the start of a stretch, where ioos_qc passes them unseen", () => {
    const pairs = compared.filter(({ isAtStart }) => isAtStart).map(({ ours, theirs }) => `${ours} for ${theirs}`);

    expect(new Set(pairs)).toEqual(new Set([`${Flag.notEvaluated} for ${Flag.pass}`]));
  });
});
