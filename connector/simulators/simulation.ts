import type { Feed, Metric } from "../../schemas/feed/feed";
import type { Micros } from "../../schemas/time";
import { FaultPlan, type FaultSettings } from "./faults";
import { type Moment, momentIn } from "./moment";
import { Noise } from "./noise";
import type { Place, Profile, Sample } from "./profile";
import { profileOf } from "./profiles/choose";

export interface SimulationSettings {
  seed: number;
  /** By default, as many as the feed usually has. */
  stations?: number;
  /** The time from one round to the next. By default, the feed's interval. */
  step?: Micros;
  faults?: FaultSettings;
}

export interface Simulated {
  sample: Sample;
  /** The same as JSON, in the form that the feed's producers send. */
  message: string;
}

const NO_FAULTS: FaultSettings = { kinds: [], rate: 0, from: 0 };
const MOST_DECIMALS = 12;

/** A feed's sensors. A reading depends only on the seed, the station and the time. */
export class Simulation {
  readonly stations: number;
  readonly step: Micros;
  private readonly profile: Profile;
  private readonly noise: Noise;
  private readonly faults: FaultPlan;
  private readonly scales: Map<string, number>;
  private readonly delayed: { due: Micros; reading: Simulated }[] = [];

  constructor(
    private readonly feed: Feed,
    settings: SimulationSettings,
  ) {
    this.profile = profileOf(feed);
    this.stations = settings.stations ?? this.profile.stations;
    this.step = settings.step ?? feed.interval;
    this.noise = Noise.seeded(settings.seed);
    this.faults = new FaultPlan(feed, settings.faults ?? NO_FAULTS, this.step, this.stations);
    // Between close readings, a rounding step alone would fail the rate of change test.
    const finer = Math.max(0, Math.ceil(Math.log10(feed.interval / this.step)));
    this.scales = new Map(
      feed.metrics.map(({ name, rateOfChange }) => [
        name,
        10 ** Math.min(MOST_DECIMALS, this.profile.decimals(name) + (rateOfChange ? finer : 0)),
      ]),
    );
  }

  /** What arrives at this time: a reading from each of the first stations, and the late ones that are due. */
  *round(time: Micros, stations = this.stations): Generator<Simulated> {
    const moment = momentIn(this.feed.timezone, time);
    for (let index = 0; index < stations; index++) {
      const place = { index, local: this.noise.of(index), shared: this.noise.of("shared") };
      if (this.faults.spellStart("silent", place, time) !== undefined) continue;
      const reading = this.read(place, moment);
      if (this.faults.strikes("repeated", place, time)) yield reading;
      if (!this.faults.strikes("late", place, time)) yield reading;
      else this.delayed.push({ due: time + this.feed.lateAfter + this.step, reading });
    }
    yield* this.release(time);
  }

  /** The late readings that are due by a time; by default, all that are still held back. */
  release(time: Micros = Infinity): Simulated[] {
    const waiting = this.delayed.findIndex(({ due }) => due > time);
    return this.delayed.splice(0, waiting < 0 ? Infinity : waiting).map(({ reading }) => reading);
  }

  private read(place: Place, moment: Moment): Simulated {
    const { profile, faults, feed } = this;
    const stuckSince = faults.spellStart("stuck", place, moment.time);
    const values = profile.measure(place, stuckSince === undefined ? moment : momentIn(feed.timezone, stuckSince));
    const isSpike = faults.strikes("spikes", place, moment.time);
    const isFaulty = faults.strikes("minus-one", place, moment.time);
    const sample = profile.describe(place, moment);
    for (const metric of feed.metrics) {
      if (!Object.hasOwn(values, metric.name)) continue;
      const value = values[metric.name] ?? 0;
      const scale = this.scales.get(metric.name) ?? 1;
      sample[metric.name] = isFaulty ? -1 : Math.round((isSpike ? this.spiked(metric, value) : value) * scale) / scale;
    }
    const { field } = profile;
    const fields = field && Object.entries(sample).map(([column, value]) => [field(place, column), value]);
    return { sample, message: JSON.stringify(fields ? Object.fromEntries(fields) : sample) };
  }

  /** Past the spike test's limit. In a feed without that test, every metric jumps. */
  private spiked({ spike }: Metric, value: number): number {
    const limit = spike?.fail ?? spike?.suspect;
    if (limit !== undefined) return value + 1.5 * limit;
    return this.feed.metrics.some((metric) => metric.spike) ? value : value + 4 * Math.abs(value) + 1;
  }
}
