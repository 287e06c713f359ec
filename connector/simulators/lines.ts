import type { Feed } from "../../schemas/feed/feed";
import type { Simulated } from "./simulation";

export interface LineFormat {
  header: string;
  line(reading: Simulated): string;
}

export const JSON_LINES: LineFormat = { header: "", line: ({ message }) => `${message}\n` };

export function csvLines({ columns, time, metrics }: Feed): LineFormat {
  const names = [...columns.map(({ name }) => name), time.column, ...metrics.map(({ name }) => name)];
  const cell = (value: string): string => (/[",\r\n]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value);
  return {
    header: `${names.join(",")}\n`,
    line: ({ sample }) => `${names.map((name) => cell(String(sample[name] ?? ""))).join(",")}\n`,
  };
}
