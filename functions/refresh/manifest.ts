// One round of `refresh` for one feed. It is saved before anything is loaded, so a crash resumes the same work.
import type { Feed } from "../../schemas/feed/feed";
import { EVERYTHING, type Scope, union } from "../../schemas/models/scope";
import { textIn } from "../../schemas/sql/literals";
import { BATCHES } from "../../schemas/tables/shared-tables";
import { parseInstant } from "../../schemas/time";
import { inParallel } from "../parallel";
import { type ObjectStore, readJson, writeJson } from "../ports/objects";
import { objectsOf, RECEIPTS, type Receipt, type Sweep } from "../staging/receipt";
import type { RefreshContext } from "../steps/context";

export interface Manifest {
  /** One for each batch. */
  receipts: Receipt[];
  /** Batches whose earlier rows go first. */
  replaced: string[];
  touched: Scope;
  /** What to delete at the end: the receipts, then their rows. */
  receiptObjects: string[];
  stagedObjects: string[];
}

/** Keeps statements well under BigQuery's 1 MB, and load jobs under its 10,000 files. */
export const MOST_RECEIPTS = 1000;

const manifestName = (feed: string): string => `state/manifests/${feed}.json`;

export function savedManifest(objects: ObjectStore, feed: string): Promise<Manifest | undefined> {
  return readJson<Manifest>(objects, manifestName(feed));
}

export function saveManifest(objects: ObjectStore, feed: string, manifest: Manifest): Promise<void> {
  return writeJson(objects, manifestName(feed), manifest);
}

export async function clearManifest(objects: ObjectStore, feed: string, manifest: Manifest): Promise<void> {
  for (const names of [manifest.receiptObjects, manifest.stagedObjects, [manifestName(feed)]]) {
    await inParallel(names, 16, (name) => objects.delete(name));
  }
}

/** For a rebuild, which stages everything again. `tidy` deletes the rows. */
export async function discardStaged(objects: ObjectStore, feed: string): Promise<void> {
  await inParallel(await objects.list(`${RECEIPTS}${feed}/`), 16, ({ name }) => objects.delete(name));
  await objects.delete(manifestName(feed));
}

interface LoadedBatch {
  batch: string;
  reference: string | null;
  first_at: string | null;
  last_at: string | null;
}

function scopeOfLoaded({ reference, first_at: first, last_at: last }: LoadedBatch): Scope {
  if (reference !== null) return EVERYTHING;
  return { spans: first && last ? [[parseInstant(first), parseInstant(last) + 1]] : [], stations: "all" };
}

export async function planManifest(
  { objects, warehouse }: RefreshContext,
  feed: Feed,
  receiptObjects: string[],
): Promise<Manifest> {
  const read = await inParallel(receiptObjects, 16, (name) => readJson<Receipt | Sweep>(objects, name));
  const entries = read.filter((entry) => entry !== undefined);
  const sweeps = entries.filter((entry) => "sweep" in entry);
  const staged = entries.filter((entry) => "batch" in entry);
  // Of two stagings of one object the later holds, since it may have had a newer feed file.
  const receipts = [...new Map(staged.map((receipt) => [receipt.batch, receipt])).values()];

  const { sql } = warehouse;
  const batches = new Set(receipts.map(({ batch }) => batch));
  const targets = receipts.flatMap(({ rollback }) => rollback?.target ?? []);
  const loaded = await warehouse.query<LoadedBatch>(
    `SELECT batch, reference, first_at, last_at FROM ${sql.table(BATCHES.name)}
    WHERE feed = ${sql.text(feed.name)} AND ${textIn(sql, "batch", [...batches, ...targets])}`,
  );
  const replaced = [
    ...[...loaded, ...staged.filter(({ again }) => again)]
      .map(({ batch }) => batch)
      .filter((batch) => batches.has(batch)),
    ...sweeps.flatMap(({ sweep }) => sweep),
  ];
  const touchesAll = sweeps.length > 0 || receipts.some(({ reference }) => reference !== undefined);
  return {
    receipts,
    replaced: [...new Set(replaced)],
    touched: touchesAll ? EVERYTHING : union([...receipts.map(({ scope }) => scope), ...loaded.map(scopeOfLoaded)]),
    receiptObjects,
    stagedObjects: entries.flatMap(objectsOf),
  };
}
