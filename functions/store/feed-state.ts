// What `refresh` has done for a feed. Its followers (index, webhooks, analysis, the page) read it and keep their own place.
import { type Scope, union } from "../../schemas/models/scope";
import type { Micros } from "../../schemas/time";
import { type ObjectStore, readJson, writeJson } from "../ports/objects";

interface Change {
  /** The last revision that this entry covers, and how many it covers. */
  revision: number;
  count: number;
  scope: Scope;
}

export interface FeedState {
  /** Grows whenever the feed's tables may have changed. */
  revision: number;
  /** Of the feed file that the derived tables were made with. */
  modelDigest?: string;
  silenceCheckedAt: Micros;
  changes: Change[];
}

const ENTRIES_OF_A_SIZE = 3;

const stateName = (feed: string): string => `state/feeds/${feed}.json`;

export async function readFeedState(objects: ObjectStore, feed: string): Promise<FeedState> {
  return (await readJson<FeedState>(objects, stateName(feed))) ?? { revision: 0, silenceCheckedAt: 0, changes: [] };
}

export function writeFeedState(objects: ObjectStore, feed: string, state: FeedState): Promise<void> {
  return writeJson(objects, stateName(feed), state);
}

/** Older changes merge in pairs, so the journal stays short and a follower redoes little more than it missed. */
export function withChange(state: FeedState, scope: Scope): FeedState {
  const revision = state.revision + 1;
  const changes = [...state.changes, { revision, count: 1, scope }];
  for (let count = 1; changes.filter((change) => change.count === count).length > ENTRIES_OF_A_SIZE; count *= 2) {
    const oldest = changes.findIndex((change) => change.count === count);
    const pair = changes.slice(oldest, oldest + 2);
    const last = Math.max(...pair.map((change) => change.revision));
    changes.splice(oldest, 2, { revision: last, count: count * 2, scope: union(pair.map((change) => change.scope)) });
  }
  return { ...state, revision, changes };
}

/** Covers every reading that was added, changed, re-flagged or withdrawn after a revision. */
export function changedSince(state: FeedState, revision: number): Scope {
  return union(state.changes.filter((change) => change.revision > revision).map(({ scope }) => scope));
}
