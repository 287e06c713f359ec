import type { Feed } from "../../schemas/feed/feed";
import { EVERYTHING, inStations, isNothing, type Scope } from "../../schemas/models/scope";
import type { WarehouseReader } from "../../schemas/sql/reader";
import { forecastsTable, trendsTable } from "../../schemas/tables/analysis-tables";
import type { Table } from "../../schemas/tables/table";
import { DAY, MINUTE, type Micros } from "../../schemas/time";
import type { Log } from "../ports/log";
import { type ObjectStore, readJson, writeJson } from "../ports/objects";
import type { Warehouse } from "../ports/warehouse";
import { changedSince, type FeedState, readFeedState } from "../store/feed-state";
import { resultRows } from "./result-rows";
import { stationForecasts } from "./station-forecasts";
import { stationTrends } from "./station-trends";
import { type Analysed, readStations, type Selection } from "./stations";

interface Analysis {
  name: "trends" | "forecasts";
  table(feed: Feed): Table;
  compute(warehouse: WarehouseReader, selection: Selection): Promise<Analysed<object>[]>;
  /** The least time between two runs while only live readings arrive. */
  livePace: Micros;
}

/** The feed's state that a table was last made from, and when. */
type Progress = Pick<FeedState, "revision" | "modelDigest"> & { ranAt: Micros };

const ANALYSES: Analysis[] = [
  { name: "forecasts", table: forecastsTable, compute: stationForecasts, livePace: 15 * MINUTE },
  { name: "trends", table: trendsTable, compute: stationTrends, livePace: DAY },
];

// A change to readings this much older than the last run is a change to history, and is taken up at the faster pace.
const HISTORY_AGE = 2 * DAY;
const HISTORY_PACE = MINUTE;

function pendingScope(state: FeedState, done: Progress | undefined): Scope {
  if (!done || done.modelDigest !== state.modelDigest || done.revision > state.revision) return EVERYTHING;
  return changedSince(state, done.revision);
}

function isDue({ livePace }: Analysis, scope: Scope, { ranAt }: Progress, now: Micros): boolean {
  const changesHistory = scope.spans.some(([from]) => from < ranAt - HISTORY_AGE);
  return now < ranAt || now - ranAt >= (changesHistory ? HISTORY_PACE : livePace);
}

/**
 * Brings the feed's trends and forecasts up to date for the stations that changed. A change that is not yet due waits
 * for a later call, so call this also when no readings came. `force` takes it up at once.
 */
export async function refreshAnalysis(
  { objects, warehouse, log }: { objects: ObjectStore; warehouse: Warehouse; log: Log },
  feed: Feed,
  now: Micros,
  { force = false }: { force?: boolean } = {},
): Promise<void> {
  const state = await readFeedState(objects, feed.name);
  if (state.revision === 0) return;
  const stateName = `state/analysis/${feed.name}.json`;
  const progress = (await readJson<Partial<Record<Analysis["name"], Progress>>>(objects, stateName)) ?? {};

  for (const analysis of ANALYSES) {
    const done = progress[analysis.name];
    const scope = pendingScope(state, done);
    if (isNothing(scope) || (done && !force && !isDue(analysis, scope, done, now))) continue;

    const stations = await readStations(warehouse, feed, scope);
    const results = await analysis.compute(warehouse, { feed, metrics: feed.metrics, stations });
    const table = analysis.table(feed);
    await warehouse.write([
      { kind: "delete", table, where: inStations(scope) },
      { kind: "rows", table, rows: resultRows(table, feed, results) },
    ]);
    // A run that found no station cost nothing, and must not make the first readings wait.
    const ranAt = stations.length === 0 ? 0 : now;
    progress[analysis.name] = { revision: state.revision, modelDigest: state.modelDigest, ranAt };
    await writeJson(objects, stateName, progress);
    log.info({ feed: feed.name, stations: stations.length }, `refreshed the ${analysis.name}`);
  }
}
