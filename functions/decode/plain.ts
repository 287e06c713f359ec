import { DateTime } from "luxon";
import { UnreadableInputError } from "../../schemas/errors";
import { type Feed, fieldKey } from "../../schemas/feed/feed";
import type { ByteSource, Decoded } from "./types";

export type Fields = Record<string, unknown>;

export async function textOf(open: ByteSource): Promise<string> {
  const parts = [];
  for await (const part of open()) parts.push(part);
  const text = Buffer.concat(parts)
    .toString()
    .replace(/^\uFEFF/, "");
  if (!text.trim() || text.includes("\0")) throw new UnreadableInputError("the file is empty or binary");
  return text;
}

export function recordsOf(text: string, json: boolean): unknown[] {
  const parse = (part: string): unknown => {
    try {
      return JSON.parse(part.replace(/:\s*NaN/g, ":null"));
    } catch {
      return undefined;
    }
  };
  const lines = text.split(/\r?\n/).filter((line) => line.trim());
  if (json) return parse(text) === undefined ? lines.map((line) => parse(line) ?? line) : [parse(text)].flat();
  const [header = [], ...rows] = lines.map((line) =>
    line.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/).map((cell) => cell.replaceAll('"', "")),
  );
  return rows.map((row) => Object.fromEntries(header.map((name, index) => [name, row[index]])));
}

export function decodeRecords(records: unknown[], feed: Feed): Decoded {
  const decoded: Decoded = { readings: [], rejects: [], unknownFields: [] };
  const offsets = new Map<string, DateTime>();
  for (const [index, record] of records.entries()) {
    const fields = new Map(Object.entries(record ?? {}).map(([name, value]) => [fieldKey(name), value]));
    const get = (name: string, aliases: string[]): string =>
      String([name, ...aliases].map((field) => fields.get(fieldKey(field))).find((v) => v != null) ?? "").trim();
    const text = get(feed.time.column, feed.time.aliases);
    const options = { zone: feed.timezone };
    const time =
      offsets.get(text) ??
      (text.includes("/")
        ? DateTime.fromMillis(Date.parse(`${text} UTC`) || 0, { zone: "utc" }).setZone(feed.timezone, {
            keepLocalTime: true,
          })
        : DateTime.fromISO(text, options));
    offsets.set(text, time);
    const unreadable: Record<string, string> = {};
    const numberOf = (name: string, aliases: string[]): number | null => {
      const cell = get(name, aliases);
      const value = Number(cell.replaceAll(",", ""));
      if (!Number.isFinite(value)) unreadable[name] = cell;
      return cell === "" || !Number.isFinite(value) || feed.missing.includes(value) ? null : value;
    };
    const cells = [
      ...feed.columns.map((c) =>
        c.type === "number" ? numberOf(c.name, c.aliases) : get(c.name, c.aliases) || c.default || null,
      ),
      ...feed.metrics.map((metric) => numberOf(metric.name, metric.aliases)),
    ];
    const position = index + 1;
    if (!time.isValid || cells[0] === null) {
      decoded.rejects.push({ position, reason: "no station or time", text: JSON.stringify(record) });
      continue;
    }
    decoded.readings.push({
      position,
      cells,
      observedAt: time.toMillis() * 1000,
      wallClock: (time.toMillis() + time.offset * 60_000) * 1000,
      ambiguous: false,
      unreadable: Object.keys(unreadable).length > 0 ? unreadable : undefined,
    });
  }
  return decoded;
}
