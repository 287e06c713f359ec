import { Judge, type MeterReading } from "./judge";

const latest = (rows: MeterReading[]) => [...new Map(rows.map((row) => [row.device_id + row.timestamp, row])).values()];

function afterDeliveries(...acknowledgements: boolean[]) {
  const judge = new Judge(1);
  const sent = acknowledgements.map((wasAcknowledged) => {
    const { readings, settle } = judge.next(200);
    settle(wasAcknowledged);
    return readings;
  });
  return { judge, sent, kinds: (rows: MeterReading[]) => [...new Set(judge.findings(rows).map(({ kind }) => kind))] };
}

test("a delivery that was not acknowledged may be stored or not", () => {
  const { sent, kinds } = afterDeliveries(true, false, true);

  expect(kinds(latest(sent.flat()))).toEqual([]);
  expect(kinds(latest([...sent[0]!, ...sent[2]!]))).toEqual([]);
});

test.each<[string, (rows: MeterReading[]) => MeterReading[]]>([
  ["lost", (rows) => latest(rows).slice(1)],
  ["stale", (rows) => latest([...rows].reverse())],
  ["doubled", (rows) => [...latest(rows), latest(rows)[0]!]],
  ["invented", (rows) => [...latest(rows), { ...rows[0]!, device_id: "wm20" }]],
  ["damaged", (rows) => latest(rows).map((row) => ({ ...row, flow_rate: row.flow_rate + 1 }))],
])("a %s reading is found", (kind, spoil) => {
  const { sent, kinds } = afterDeliveries(true, true);

  expect(kinds(spoil(sent.flat()))).toEqual([kind]);
});

test.each([
  [false, /^flow did not resume/],
  [true, /^10 lost/],
])("a pipeline that stores nothing new fails the verdict (acknowledging: %s)", async (acknowledges, complaint) => {
  const verdict = await new Judge(1).verdict(
    async () => acknowledges,
    async () => [],
    0,
  );

  expect(verdict).toEqual([expect.stringMatching(complaint)]);
});
