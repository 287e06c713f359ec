import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { source as axeSource } from "axe-core";
import type { Browser, BrowserContextOptions, Locator, Page } from "playwright-core";
import { jsonLines, POND, type Sample } from "../dashboards/web/factories";
import { scratchFolder } from "../support/command";
import { eventually, type Server, startServe } from "../support/server";
import { launchChromium } from "./chromium";

jest.setTimeout(180_000);

let browser: Browser;
let problems: string[] = [];
let tolerated: RegExp | undefined;

beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

// Every test also asserts that the console stayed clean, and that no other host was asked for anything.
afterEach(async () => {
  await Promise.all(browser.contexts().map((context) => context.close()));
  const found = problems.filter((problem) => !tolerated?.test(problem));
  [problems, tolerated] = [[], undefined];
  expect(found).toEqual([]);
});

/** For a test that brings a fault about on purpose. */
export function tolerate(pattern: RegExp) {
  tolerated = pattern;
}

/** A viewer whose own zone is far from any feed's. */
export async function visit(url: string, options: BrowserContextOptions = {}) {
  const viewport = { width: 1440, height: 900 };
  const page = await (await browser.newContext({ viewport, timezoneId: "Asia/Tokyo", ...options })).newPage();
  page.setDefaultTimeout(45_000);
  page.on("console", (message) => ["error", "warning"].includes(message.type()) && problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(String(error)));
  page.on("request", (request) => {
    if (new URL(request.url()).origin !== new URL(url).origin) problems.push(`asked for ${request.url()}`);
  });
  await page.goto(url);
  return page;
}

export function settled(page: Page) {
  return page.locator('main:has(.panel):not(:has([aria-busy="true"]))').waitFor();
}

export function shows(locator: Locator, text: string | RegExp) {
  return eventually(async () => expect(await locator.innerText()).toMatch(text));
}

export async function seriousFindings(page: Page) {
  await page.evaluate(axeSource);
  const violations: any[] = await page.evaluate(
    `axe.run({ resultTypes: ["violations"] }).then((all) => all.violations)`,
  );
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
}

export function pondFile(text = POND) {
  const path = join(scratchFolder(), "pond.yaml");
  writeFileSync(path, text);
  return path;
}

export function servePonds(args: string[] = [], text = POND) {
  return startServe(["--feed", pondFile(text), ...args]);
}

export async function send({ url }: Server, samples: Sample[] | string) {
  const body = typeof samples === "string" ? samples : jsonLines(samples);
  const headers = { "content-type": "application/x-ndjson" };
  const response = await fetch(`${url}/feeds/pond/readings`, { method: "POST", headers, body });
  if (!response.ok) throw new Error(await response.text());
}

export function stored({ url }: Server, readings: number) {
  return eventually(async () =>
    expect(await (await fetch(`${url}/api/feeds/pond/summary`)).json()).toMatchObject({ readings }),
  );
}

/** For each column of a chart's pixels, the height of the highest coloured one as a share of the chart's, or 0. */
export function skyline(chart: Locator): Promise<number[]> {
  return chart.locator("canvas").evaluate((canvas: any) => {
    const { width, height } = canvas;
    const copy = new OffscreenCanvas(width, height).getContext("2d")!;
    copy.drawImage(canvas, 0, 0);
    const { data } = copy.getImageData(0, 0, width, height);
    return Array.from({ length: width }, (_column, x) => {
      for (let y = 0; y < height; y++) {
        const at = (y * width + x) * 4;
        if (data[at + 3]! > 60 && data[at + 2]! - data[at]! > 100) return 1 - y / height;
      }
      return 0;
    });
  });
}
