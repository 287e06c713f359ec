// Noise is looked up by time, not drawn in turn, so a reading is the same whichever run or round makes it.
import { digest } from "../../schemas/ids";
import type { Micros } from "../../schemas/time";

function scramble(value: number): number {
  const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return (second ^ (second >>> 16)) >>> 0;
}

export class Noise {
  private readonly key: number;
  private readonly branches = new Map<string | number, Noise>();

  constructor(seed: unknown) {
    this.key = Number.parseInt(digest(seed, 8), 16);
  }

  /** Independent noise for a named purpose. */
  of(name: string | number): Noise {
    const branch = this.branches.get(name) ?? new Noise([this.key, name]);
    this.branches.set(name, branch);
    return branch;
  }

  /** From 0 up to 1, and unrelated from one whole number to the next. */
  chance(place = 0): number {
    return scramble(scramble(this.key ^ Math.floor(place / 2 ** 32)) + scramble(place >>> 0)) / 2 ** 32;
  }

  /** A lasting trait, such as a station's size. */
  between(low: number, high: number): number {
    return low + (high - low) * this.chance();
  }

  /** From -1 to 1, wandering to a new level once in each period. */
  drift(time: Micros, period: Micros): number {
    const knot = Math.floor(time / period);
    const share = time / period - knot;
    return 2 * (this.chance(knot) * (1 - share) + this.chance(knot + 1) * share) - 1;
  }
}
