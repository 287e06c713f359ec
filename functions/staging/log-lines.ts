// Rows of the log as JSON lines. Every reading passes through here, so lines are joined from ready-made pieces.
import type { Feed } from "../../schemas/feed/feed";
import { stationId } from "../../schemas/ids";
import { DAY, floorTo, formatInstant, formatWallClock, type Micros } from "../../schemas/time";
import type { Reading } from "../decode/types";

/** Where a group of readings came from. */
export interface Provenance {
  /** For people: a file's name, or a topic, partition and offset. */
  source: string;
  sourceTime: Micros;
  arrivedAt: Micros;
  offset?: number;
  messageId?: string;
}

const MOST_REMEMBERED = 100_000;

function remembering<Key, Result>(work: (key: Key) => Result): (key: Key) => Result {
  const known = new Map<Key, Result>();
  return (key) => {
    let result = known.get(key);
    if (result === undefined) {
      if (known.size >= MOST_REMEMBERED) known.clear();
      result = work(key);
      known.set(key, result);
    }
    return result;
  };
}

export const idOfStation = remembering(stationId);
const dateText = remembering((day: Micros) => formatWallClock(day).slice(0, 11));
const clockText = remembering((sinceMidnight: Micros) => formatWallClock(sinceMidnight).slice(11));

function timeText(time: Micros): string {
  const day = floorTo(time, DAY);
  return dateText(day) + clockText(time - day);
}

export type LineEncoder = (readings: Reading[], from: Provenance, positionsBefore: number) => string;

export function logLineEncoder(feed: Feed, batch: string): LineEncoder {
  const keys = [...feed.columns, ...feed.metrics].map(({ name }) => `,"${name}":`);
  const opening = remembering(
    (station: string) => `{"station_id":${idOfStation(station)}${keys[0]}${JSON.stringify(station)}`,
  );
  const timeKey = `,"${feed.time.column}":"`;

  return (readings, { sourceTime, arrivedAt, offset, messageId }, positionsBefore) => {
    const shared = JSON.stringify({
      batch,
      source_time: formatInstant(sourceTime),
      source_offset: offset,
      message_id: messageId,
      arrived_at: formatInstant(arrivedAt),
    }).slice(1);
    const endings = [false, true].flatMap((late) =>
      [false, true].map((ambiguous) => `,"late":${late},"ambiguous_time":${ambiguous},${shared}\n`),
    );
    let lines = "";
    for (const { cells, wallClock, observedAt, position, ambiguous, unreadable } of readings) {
      let line = opening(cells[0] as string);
      for (let index = 1; index < cells.length; index++) {
        const cell = cells[index];
        if (cell !== null) line += `${keys[index]}${typeof cell === "number" ? cell : JSON.stringify(cell)}`;
      }
      if (unreadable) line += `,"unreadable":${JSON.stringify(JSON.stringify(unreadable))}`;
      const ending = endings[(arrivedAt - observedAt > feed.lateAfter ? 2 : 0) + (ambiguous ? 1 : 0)];
      lines += `${line}${timeKey}${timeText(wallClock)}","observed_at":"${timeText(observedAt)}Z","position":${positionsBefore + position}${ending}`;
    }
    return lines;
  };
}
