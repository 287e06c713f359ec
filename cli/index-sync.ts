import type { SearchIndex } from "../functions/ports/search";
import type { Feed } from "../schemas/feed/feed";
import { terminalLog } from "./output";
import { openSearch, type SearchOptions } from "./search-options";
import type { Store } from "./store";

/** Gives the work the index that the options name, if any. A wrong address fails before the work starts. */
export async function withSearch<T>(
  options: SearchOptions,
  work: (search: SearchIndex | undefined) => Promise<T>,
): Promise<T> {
  const search = await openSearch(options);
  try {
    return await work(search);
  } finally {
    await search?.close();
  }
}

/** Without an index named here, the next `serve --elasticsearch` or the stack's `refresh` does this. */
export async function bringIndexUpToDate(
  { objects, warehouse }: Store,
  search: SearchIndex | undefined,
  feed: Feed,
): Promise<void> {
  if (!search) return;
  const { syncIndex } = await import("../functions/search/sync.js");
  await syncIndex({ objects, warehouse, search, log: terminalLog }, feed);
}
