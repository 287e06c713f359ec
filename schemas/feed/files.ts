import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { decodeUndeclared, iconv, UNDECODED, wideEncodingOf } from "../code-pages";
import { codeOf, FeedFileError, messageOf } from "../errors";
import { packageRoot } from "../package-root";
import type { Feed } from "./feed";
import { parseFeed } from "./parse";

export const BUILT_IN = "built-in";

export interface FeedFile {
  feed: Feed;
  text: string;
  /** `built-in`, or the file's absolute path. */
  origin: string;
}

function builtInFolder(): string {
  return join(packageRoot(), "schemas", "feeds");
}

export function builtInFeedNames(): string[] {
  return readdirSync(builtInFolder())
    .filter((file) => file.endsWith(".yaml"))
    .map((file) => file.slice(0, -".yaml".length))
    .sort();
}

/** Editors save UTF-8, UTF-16 or a Western code page. */
function textOf(bytes: Buffer): string {
  const wide = wideEncodingOf(bytes);
  const text = wide ? iconv().decode(bytes, wide) : decodeUndeclared(bytes).replace(/^\uFEFF/, "");
  const line = text.split(/\r\n?|\n/).findIndex((content) => content.includes(UNDECODED)) + 1;
  if (line > 0) throw new Error(`line ${line} is in an unknown encoding; save the file as UTF-8`);
  return text;
}

/** Reads a built-in feed by its name, or any other by its path. */
export function readFeedFile(nameOrPath: string): FeedFile {
  const builtIns = builtInFeedNames();
  const isBuiltIn = builtIns.includes(nameOrPath);
  const path = isBuiltIn ? join(builtInFolder(), `${nameOrPath}.yaml`) : resolve(nameOrPath);
  let text: string;
  try {
    text = textOf(readFileSync(path));
  } catch (cause) {
    const reason =
      codeOf(cause) === "ENOENT"
        ? `there is no feed "${nameOrPath}"; give the path of a feed file, or one of: ${builtIns.join(", ")}`
        : `cannot read the feed file ${nameOrPath}: ${messageOf(cause)}`;
    throw new FeedFileError(reason, { cause });
  }
  return { feed: parseFeed(text, nameOrPath), text, origin: isBuiltIn ? BUILT_IN : path };
}
