import { DAY, HOUR, SECOND } from "../../../schemas/time";
import { daily } from "../moment";
import { inTurn, numbered, type Profile } from "../profile";

const LOCATIONS = [
  { name: "Downtown", warmth: 0 },
  { name: "Industrial_Zone", warmth: 6 },
  { name: "City_Park", warmth: -2 },
  { name: "Residential_Area", warmth: 0 },
];

export function environmentProfile(): Profile {
  return {
    stations: LOCATIONS.length,
    decimals: () => 2,
    describe: ({ index }, moment) => ({
      sensor_id: numbered("sensor_", index),
      location: inTurn(LOCATIONS, index).name,
      timestamp: moment.localText,
    }),
    measure({ index, local, shared }, moment): Record<string, number> {
      const { time } = moment;
      const jitter = (metric: string): number => local.of(metric).drift(time, 10 * SECOND);
      const front = shared.of("front").drift(time, 2 * DAY);
      const air = 21 + 4 * daily(moment, 15) + 2 * front + inTurn(LOCATIONS, index).warmth;
      return {
        temperature: air + 3 * jitter("temperature"),
        humidity: 60 - 2 * (air - 21) + 8 * shared.of("damp").drift(time, 7 * HOUR) + 3 * jitter("humidity"),
        pressure: 1013 + 9 * front + 0.4 * jitter("pressure"),
      };
    },
  };
}
