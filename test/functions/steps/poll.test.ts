import { layoutOf } from "../../../cli/local/layout";
import { type PollOptions, poll } from "../../../functions/steps/poll";
import { readFeedFile } from "../../../schemas/feed/files";
import { SECOND, tick } from "../../../schemas/time";
import { scratchFolder } from "../../support/command";
import { type SocrataStandIn, startSocrata } from "../../support/socrata";
import { collectingSink, numbered, warningLog } from "../../support/streams";

const { feed } = readFeedFile("beach");
const AT_ONCE = { "Retry-After": "0" };
const rows = (count: number, from = 0) => numbered(count, from).map((text) => JSON.parse(text));
const numbersIn = (sink) => sink.texts().map((text) => Number(JSON.parse(text).n));

let portal: SocrataStandIn;
afterEach(() => portal.close());

async function arrange(count: number, options = {}) {
  portal = await startSocrata(options);
  portal.add(rows(count));
  const { objects } = layoutOf(scratchFolder());
  const log = warningLog();
  const run = (more: PollOptions = {}, sink = collectingSink()) =>
    poll({ objects, sink, log }, feed, { portal: portal.url, pageSize: 20, ...more }).then((result) => ({
      ...result,
      sink,
    }));
  return { objects, log, run };
}

describe.each(["2.1", "3"])("with API %s", (api) => {
  const options = { api, appToken: "token" };

  it("backfills rows that share one time, then fetches only what is new or revised", async () => {
    const { run } = await arrange(75, options);

    const first = await run(options);
    portal.revise(({ n }) => n === 3, { note: "mended" });
    portal.add(rows(1, 75));
    const second = await run(options);

    expect(numbersIn(first.sink)).toEqual([...Array(75).keys()]);
    expect(second.sink.texts()).toEqual(['{"n":"3","note":"mended"}', '{"n":"75"}']);
    expect(second.sink.records()[0]!.sourceTime).toBeGreaterThan(first.sink.records()[3]!.sourceTime);
    expect(await run(options)).toMatchObject({ rows: 0, caughtUp: true });
    expect(new Set(portal.requests.map(({ appToken }) => appToken))).toEqual(new Set(["token"]));
  });

  it("skips no row when an earlier one is revised between two pages", async () => {
    const { run } = await arrange(50, options);
    const revise = jest.fn().mockImplementationOnce(() => portal.revise(({ n }) => n === 0, { note: "mended" }));

    const { sink } = await run(options, collectingSink(revise));

    expect(numbersIn(sink)).toEqual([...Array(50).keys(), 0]);
  });
});

it("reads on where the portal gives shorter pages than were asked for", async () => {
  const { run } = await arrange(25, { largestPage: 7 });

  expect(await run()).toMatchObject({ rows: 25, caughtUp: true });
});

it("takes every row again after a full replace, or on request", async () => {
  const { run } = await arrange(30);
  await run();

  portal.replace(rows(31));

  expect([(await run()).rows, (await run({ fromStart: true })).rows]).toEqual([31, 31]);
});

it("moves the cursor only past what the sink confirmed", async () => {
  const { run } = await arrange(50);
  const failing = collectingSink(jest.fn().mockResolvedValueOnce(undefined).mockRejectedValueOnce(new Error("down")));

  await expect(run({}, failing)).rejects.toThrow("down");
  const { sink } = await run();

  expect([...numbersIn(failing), ...numbersIn(sink)]).toEqual([...Array(50).keys()]);
});

it("stops after the page in hand, and carries on from there", async () => {
  const { run } = await arrange(50);
  const stopping = new AbortController();

  const first = await run(
    { signal: stopping.signal },
    collectingSink(() => stopping.abort()),
  );

  expect(first).toMatchObject({ rows: 20, caughtUp: false });
  expect(await run()).toMatchObject({ rows: 30, caughtUp: true });
});

it.each(["{", "null", '{"source":"https://elsewhere/abcd-1234","updatedAt":"2100-01-01","id":"row-1","rows":1}'])(
  "starts again from the cursor %s",
  async (text) => {
    const { run, objects } = await arrange(5);
    await objects.write("state/poll/beach.json", text);

    expect((await run()).rows).toBe(5);
  },
);

it("asks again after a cut connection, 202, 429 and 5xx", async () => {
  const { run, log } = await arrange(5);
  portal.misbehave("cut", ...[202, 429, 503].map((status) => ({ status, headers: AT_ONCE })));

  const result = await run();

  expect(result.rows).toBe(5);
  expect(log.warnings).toEqual(
    [/cannot reach/, /429 \(an app token/, /503/].map((text) => expect.stringMatching(text)),
  );
});

it.each([
  ["a lasting 500", Array(6).fill({ status: 500, headers: AT_ONCE }), /answered 500$/],
  ["a wait of an hour", [{ status: 429, headers: { "Retry-After": "3600" } }], /answered 429$/],
  ["a refused token", [{ status: 403 }], /refused the app token/],
  ["a missing dataset", [{ status: 404 }], /has no dataset qmqz-2xku$/],
  ["a redirect", [{ status: 301, headers: { Location: "/moved?x" } }], /redirects to \/moved;/],
  ["an error that quotes the token", [{ status: 400, body: '{"message":"bad hunter2"}' }], /400: bad \*\*\*$/],
  ["rows with no system fields", [{ status: 200, body: "[{}, null]" }], /no :id or :updated_at/],
  [
    "a page that repeats",
    Array(2).fill({ status: 200, body: '[{":id":"a",":updated_at":"2026-01-01T00:00:00"}]' }),
    /repeats/,
  ],
])("explains %s", async (_, mishaps, expected) => {
  const { run } = await arrange(5);
  portal.misbehave(...mishaps);

  await expect(run({ appToken: "hunter2" })).rejects.toThrow(expected);
});

it("fails at its deadline if the portal never answers", async () => {
  const { run } = await arrange(5);
  portal.misbehave("hang");

  await expect(run({ deadline: tick() + SECOND / 5 })).rejects.toThrow("ran out of time");
});
