// What the commands that list rows share.
import type { Value } from "../schemas/sql/reader";
import type { GlobalOptions } from "./options";
import { note, print, printJson, printTable } from "./output";

export interface ListOptions extends GlobalOptions {
  feed?: string;
  limit?: number;
}

const ROWS_ON_A_TERMINAL = 50;

const limitOf = ({ limit, json }: ListOptions): number | undefined => limit ?? (json ? undefined : ROWS_ON_A_TERMINAL);

/** Asks for one row more than is shown, to learn whether there are more. */
export function limitClause(options: ListOptions): string {
  const limit = limitOf(options);
  return limit === undefined ? "" : `LIMIT ${limit + 1}`;
}

export function printList<Item>(
  options: ListOptions,
  items: Item[],
  ifEmpty: string,
  columns: Record<string, (item: Item) => Value>,
): void {
  const shown = items.slice(0, limitOf(options));
  if (options.json) printJson(shown);
  else if (items.length === 0) print(ifEmpty);
  else
    printTable(
      Object.keys(columns),
      shown.map((item) => Object.values(columns).map((cell) => cell(item))),
    );
  if (shown.length < items.length) note("There are more; --limit shows them.");
}

export function shortened(text: string, length: number): string {
  const characters = [...text];
  return characters.length > length ? `${characters.slice(0, length - 1).join("")}…` : text;
}
