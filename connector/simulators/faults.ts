import type { Feed } from "../../schemas/feed/feed";
import type { Micros } from "../../schemas/time";
import { FAULTS, type Fault } from "./fault-names";
import type { Place } from "./profile";

export interface FaultSettings {
  kinds: readonly Fault[];
  /** The share of readings that each kind strikes. */
  rate: number;
  /** Each kind also strikes once just after this time, so that a short run shows it. */
  from: Micros;
}

const SHORTEST_SPELL = 12;

/** When and where the faults strike. */
export class FaultPlan {
  /** A stuck or silent spell lasts long enough for the feed's own tests and alerts to see it. */
  private readonly spells: Record<"stuck" | "silent", Micros>;

  constructor(
    feed: Feed,
    private readonly settings: FaultSettings,
    private readonly step: Micros,
    private readonly stations: number,
  ) {
    const outlasting = (spans: Micros[]): Micros =>
      step * Math.max(SHORTEST_SPELL, Math.ceil((1.25 * Math.max(0, ...spans)) / step));
    this.spells = {
      stuck: outlasting(feed.metrics.map(({ flatLine }) => flatLine?.fail ?? flatLine?.suspect ?? 0)),
      silent: outlasting(feed.alerts.map((rule) => (rule.kind === "silent" ? rule.after : 0))),
    };
  }

  strikes(kind: Exclude<Fault, "stuck" | "silent">, place: Place, time: Micros): boolean {
    const { kinds, rate, from } = this.settings;
    if (!kinds.includes(kind)) return false;
    const isFirstShowing = place.index === 0 && time === from + (2 * FAULTS.indexOf(kind) + 1) * this.step;
    return isFirstShowing || place.local.of(kind).chance(time) < rate;
  }

  /** When the spell that covers this time began, if there is one. */
  spellStart(kind: "stuck" | "silent", place: Place, time: Micros): Micros | undefined {
    const { kinds, rate, from } = this.settings;
    if (!kinds.includes(kind)) return undefined;
    // The first spells go to stations of their own, or take turns where there are too few.
    const turn = kind === "stuck" ? 1 : 2;
    const isShared = turn >= this.stations;
    const wait = isShared ? SHORTEST_SPELL * this.step + (turn - 1) * this.spells.stuck : this.step;
    const spell = Math.floor((time - from - wait) / this.spells[kind]);
    const isFirstShowing = spell === 0 && place.index === Math.min(turn, this.stations - 1);
    const isStruck = isFirstShowing || place.local.of(kind).chance(spell) < rate;
    return isStruck ? from + wait + spell * this.spells[kind] : undefined;
  }
}
