import { builtInFeedNames, readFeedFile } from "../../../schemas/feed/files";
import { parseFeed } from "../../../schemas/feed/parse";
import { HOUR } from "../../../schemas/time";

const SMALLEST = `name: pond
timezone: UTC
station: { column: site }
time: { column: time }
metrics:
  level:
`;

const messageFor = (text: string) => {
  try {
    return parseFeed(text, "pond.yaml") && "accepted";
  } catch (error: any) {
    return error.message;
  }
};

test("every built-in feed is valid and bears its file's name", () => {
  const names = builtInFeedNames();

  expect(names).toEqual(["air", "beach", "energy", "environment", "ltm", "meters", "traffic"]);
  expect(names.map((name) => readFeedFile(name).feed.name)).toEqual(names);
});

test("the smallest file gets its defaults", () => {
  const feed = parseFeed(SMALLEST, "pond.yaml");

  expect(feed).toMatchObject({ title: "Pond", key: ["site"], interval: HOUR, gap: 1.5 * HOUR, window: HOUR });
  expect(feed.columns).toMatchObject([{ name: "site", type: "text" }]);
});

test("a station named by digits keeps its leading zeros", () => {
  const text = SMALLEST.replace(
    "{ column: site }",
    "{ column: site, locations: { 0143: { latitude: 1, longitude: 2 } } }",
  );

  expect(Object.keys(parseFeed(text, "pond.yaml").station.locations)).toEqual(["0143"]);
});

test.each([
  [
    "a misspelt setting",
    `${SMALLEST}    spik: { fail: 1 }\n`,
    "pond.yaml:7: metrics.level.spik: is not a setting; did you mean spike?",
  ],
  ["a missing setting", SMALLEST.replace("timezone: UTC\n", ""), "pond.yaml:1: timezone: is missing; add it"],
  ["an unknown zone", SMALLEST.replace("UTC", "Chicago"), "pond.yaml:2: timezone: use an IANA zone"],
  ["a duration with no unit", `${SMALLEST}window: 5\n`, "pond.yaml:7: window: write a number with its unit"],
  [
    "bounds the wrong way round",
    `${SMALLEST}    range:\n      fail: [9, 1]\n`,
    "pond.yaml:8: metrics.level.range.fail: put the lower",
  ],
  [
    "text for a number",
    `${SMALLEST}    spike: { fail: big }\n`,
    "pond.yaml:7: metrics.level.spike.fail: must be a number",
  ],
  ["a name that is no column name", `${SMALLEST}  Water Level:\n`, "pond.yaml:7: metrics.Water Level: use lower-case"],
  ["broken YAML", `${SMALLEST}\tflow:\n`, "pond.yaml:7: not valid YAML"],
  ["a repeated metric", `${SMALLEST}  level:\n`, "pond.yaml:7: not valid YAML: Map keys must be unique"],
  ["an empty file", "", "pond.yaml:1: name: is missing"],
  [
    "a rule on no metric",
    `${SMALLEST}alerts:\n  high: { kind: faulty, metric: levle }\n`,
    "pond.yaml:8: alerts.high.metric: levle is not a metric; did you mean level?",
  ],
  [
    "a threshold with no level",
    `${SMALLEST}alerts:\n  high: { kind: threshold, metric: level }\n`,
    "pond.yaml:8: alerts.high: give either",
  ],
  [
    "a clearing level on the wrong side",
    `${SMALLEST}alerts:\n  high: { kind: threshold, metric: level, above: 1, clear: 2 }\n`,
    "must be 1 or less",
  ],
  [
    "a stuck rule with no test",
    `${SMALLEST}alerts:\n  flat: { kind: stuck, metric: level }\n`,
    "give level a flatLine test",
  ],
  [
    "a column that the tables have",
    `${SMALLEST}  batch:\n`,
    "pond.yaml:7: metrics.batch: the tables already have a column batch",
  ],
  [
    "a metric named as another's flag",
    `${SMALLEST}  level_flag:\n`,
    "pond.yaml:7: metrics.level_flag: the tables already have",
  ],
  [
    "one field for two columns",
    `${SMALLEST}  depth: { aliases: [LEVEL] }\n`,
    'pond.yaml:7: metrics.depth: the field "LEVEL" already goes to level',
  ],
  [
    "a grouping named as a table",
    `${SMALLEST}groupings:\n  daily: { every: day }\n`,
    "pond.yaml:8: groupings.daily: the feed already has a table pond_daily",
  ],
])("%s is named with its file, line and mend", (_, text, expected) => {
  expect(messageFor(text)).toContain(expected);
});

test("an unknown feed lists the built-in ones", () => {
  expect(() => readFeedFile("beech")).toThrow(/no feed "beech".*air, beach/);
});
