// Rows of the log as JSON lines. Every reading passes through here, so lines are joined from ready-made pieces.
import type { Feed } from "../../schemas/feed/feed";
import { stationId } from "../../schemas/ids";
import { DAY, floorTo, formatInstant, formatWallClock, type Micros } from "../../schemas/time";
import type { Reading } from "../decode/types";
import { GrowingBytes } from "./growing-bytes";

/** Where a group of readings came from. */
export interface Provenance {
  /** For people: a file's name, or a topic, partition and offset. */
  source: string;
  sourceTime: Micros;
  arrivedAt: Micros;
  offset?: number;
  messageId?: string;
}

const MOST_REMEMBERED = 8192;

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

function isSameTime(a: Reading, b: Reading): boolean {
  return a.observedAt === b.observedAt && a.wallClock === b.wallClock && a.ambiguous === b.ambiguous;
}

export type LineEncoder = (readings: Reading[], from: Provenance, positionsBefore: number) => Uint8Array;

// Encoding never waits, so all encoders can share one.
const out = new GrowingBytes();

export function logLineEncoder(feed: Feed, batch: string): LineEncoder {
  const keys = [...feed.columns, ...feed.metrics].map(({ name }) => `,"${name}":`);
  const opening = remembering((station: string) =>
    Buffer.from(`{"station_id":${idOfStation(station)}${keys[0]}${JSON.stringify(station)}`),
  );
  // Sensors repeat their values, and looking one up is cheaper than writing a number.
  const numbers = keys.map((key) => remembering((value: number) => Buffer.from(key + value)));
  const instantText = remembering(formatInstant);

  return (readings, { sourceTime, arrivedAt, offset, messageId }, positionsBefore) => {
    const shared = JSON.stringify({
      batch,
      source_time: instantText(sourceTime),
      source_offset: offset,
      message_id: messageId,
      arrived_at: instantText(arrivedAt),
    }).slice(1);
    const endingOf = ({ wallClock, observedAt, ambiguous }: Reading): Buffer =>
      Buffer.from(
        `,"${feed.time.column}":"${timeText(wallClock)}","observed_at":"${timeText(observedAt)}Z",` +
          `"late":${arrivedAt - observedAt > feed.lateAfter},"ambiguous_time":${ambiguous},${shared}\n`,
      );
    let last: { reading: Reading; ending: Buffer } | undefined;

    for (const reading of readings) {
      const { cells, unreadable } = reading;
      let text = `,"position":${positionsBefore + reading.position}`;
      out.add(opening(cells[0] as string));
      for (let index = 1; index < cells.length; index++) {
        const cell = cells[index];
        if (typeof cell === "number") out.add((numbers[index] as (value: number) => Buffer)(cell));
        else if (cell !== null) text += keys[index] + JSON.stringify(cell);
      }
      out.addText(unreadable ? `${text},"unreadable":${JSON.stringify(JSON.stringify(unreadable))}` : text);
      if (!last || !isSameTime(last.reading, reading)) last = { reading, ending: endingOf(reading) };
      out.add(last.ending);
    }
    return out.take();
  };
}
