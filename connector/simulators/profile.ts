import type { Moment } from "./moment";
import type { Noise } from "./noise";

/** One reading, by the feed's column names. */
export type Sample = Record<string, string | number>;

export interface Place {
  /** The station's number, from 0. */
  index: number;
  /** The station's own noise. */
  local: Noise;
  /** What all stations share, such as the weather. */
  shared: Noise;
}

/** How the sensors of one feed behave. */
export interface Profile {
  /** How many stations there are unless the user says. */
  stations: number;
  /** The decimal places that the sensors give, by metric. */
  decimals(metric: string): number;
  /** The station, the time and the other columns that are no metrics. */
  describe(place: Place, moment: Moment): Sample;
  /** A metric that the station does not have is left out. */
  measure(place: Place, moment: Moment): Record<string, number>;
  /** The name that the station's messages give a column, where that is not the column's own. */
  field?(place: Place, column: string): string;
}

export function inTurn<T>(choices: readonly T[], index: number): T {
  return choices[index % choices.length] as T;
}

export function numbered(prefix: string, index: number): string {
  return `${prefix}${String(index + 1).padStart(3, "0")}`;
}
