import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const OFFLINE = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

function findChromium() {
  const onPath = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const path = process.env.LITTORAL_CHROMIUM ?? onPath.find(existsSync);
  if (!path) throw new Error("Install Chromium, or set LITTORAL_CHROMIUM to its path.");
  return path;
}

export function launchChromium() {
  return chromium.launch({ executablePath: findChromium(), args: OFFLINE });
}
