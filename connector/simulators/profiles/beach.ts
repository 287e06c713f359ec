import type { Feed } from "../../../schemas/feed/feed";
import { DAY, formatWallClock, HOUR, type Micros, SECOND } from "../../../schemas/time";
import { daily, type Moment, yearly } from "../moment";
import type { Noise } from "../noise";
import { inTurn, numbered, type Profile, type Sample } from "../profile";

const FIELDS: Record<string, string> = {
  beach_name: "Beach Name",
  measurement_timestamp: "Measurement Timestamp",
  water_temperature_celsius: "Water Temperature",
  turbidity_ntu: "Turbidity",
  transducer_depth_meters: "Transducer Depth",
  wave_height_meters: "Wave Height",
  wave_period_seconds: "Wave Period",
  battery_life_voltage: "Battery Life",
  measurement_id: "Measurement ID",
};

const DECIMALS: Record<string, number> = { turbidity_ntu: 2, transducer_depth_meters: 3, wave_height_meters: 3 };

const SPELLINGS: ((field: string) => string)[] = [
  (field) => field,
  (field) => field.replaceAll(" ", "_"),
  (field) => field.replaceAll(" ", "_").toLowerCase(),
];

/** From 0 to 1. A storm blows over the whole lake about once a week. */
function storm(shared: Noise, time: Micros): number {
  return Math.max(0, (shared.of("storm").drift(time, 30 * HOUR) - 0.45) / 0.55);
}

/** The City writes midnight as hour 24 of the same date. */
function measurementId(beach: string, { wallClock }: Moment): string {
  const digits = formatWallClock(wallClock).replace(/\D/g, "").slice(0, 12);
  return beach.replaceAll(" ", "") + digits.replace(/0000$/, "2400");
}

export function beachProfile(feed: Feed): Profile {
  const beaches = Object.keys(feed.station.locations);
  // Noise from one second to the next would fail a rate of change test.
  const steady = new Set(feed.metrics.filter(({ rateOfChange }) => rateOfChange).map(({ name }) => name));
  return {
    stations: beaches.length || 6,
    decimals: (metric) => DECIMALS[metric] ?? 1,
    field: ({ index }, column) => inTurn(SPELLINGS, index)(FIELDS[column] ?? column),
    describe({ index }, moment): Sample {
      const name = beaches[index] ?? numbered("Simulated Beach ", index);
      return { beach_name: name, measurement_timestamp: moment.localText, measurement_id: measurementId(name, moment) };
    },
    measure({ local, shared }, moment): Record<string, number> {
      const { time } = moment;
      const jitter = (metric: string): number => local.of(metric).drift(time, steady.has(metric) ? HOUR : SECOND);
      const exposure = local.of("exposure").between(0.65, 1);
      const wind = exposure * storm(shared, time);
      // Silt settles, and cold water wells up, some hours behind the wind.
      const stirred = exposure * storm(shared, time - 5 * HOUR);
      const warmth = (1 + yearly(moment, 215)) / 2;
      const weather = 2 * shared.of("weather").drift(time, 4 * DAY) + local.of("bay").between(-1, 1) - 2.5 * stirred;
      const breeze = 0.04 * shared.of("breeze").drift(time, 9 * HOUR) + 0.02 * daily(moment, 15);
      return {
        water_temperature_celsius:
          2.5 +
          warmth * (19.5 + weather) +
          (0.4 + 0.5 * warmth) * daily(moment, 16) +
          0.12 * jitter("water_temperature_celsius"),
        turbidity_ntu: (local.of("silt").between(0.8, 3) + 80 * stirred ** 2) * (1 + 0.15 * jitter("turbidity_ntu")),
        transducer_depth_meters:
          local.of("mooring").between(1.2, 1.7) +
          0.08 * shared.of("level").drift(time, 2 * DAY) +
          0.15 * wind +
          0.02 * jitter("transducer_depth_meters"),
        wave_height_meters: (0.14 + breeze + 0.7 * wind) * (1 + 0.08 * jitter("wave_height_meters")),
        wave_period_seconds: 3.2 + 3 * wind + 0.8 * jitter("wave_period_seconds"),
        battery_life_voltage: 11.4 + 0.8 * local.of("charge").drift(time, 12 * DAY) + 0.15 * daily(moment, 14),
      };
    },
  };
}
