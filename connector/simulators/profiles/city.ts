// Air, traffic and energy: three feeds of one city, which share its districts and its rush hours.
import { DAY, MINUTE } from "../../../schemas/time";
import { bustle, daily, type Moment, yearly } from "../moment";
import { inTurn, numbered, type Place, type Profile } from "../profile";

const DISTRICTS = ["Carlton", "Docklands", "Footscray", "Richmond", "St Kilda"];

/** A level as one sensor sees it, with its own size and noise. */
function sensed({ local }: Place, { time }: Moment, level: number): number {
  return level * local.of("size").between(0.75, 1.25) * (1 + 0.08 * local.of("jitter").drift(time, 15 * MINUTE));
}

function cityProfile(prefix: string, decimals: Profile["decimals"], measure: Profile["measure"]): Profile {
  return {
    stations: DISTRICTS.length,
    decimals,
    measure,
    describe: ({ index }, moment) => ({
      sensor_id: numbered(prefix, index),
      timestamp: moment.localText,
      location: inTurn(DISTRICTS, index),
    }),
  };
}

export function airProfile(): Profile {
  return cityProfile(
    "AQ",
    () => 0,
    (place, moment) => {
      const smoke = Math.max(0, place.shared.of("smoke").drift(moment.time, 2 * DAY) - 0.6);
      return { air_quality_index: sensed(place, moment, 28 + 30 * bustle(moment) + 260 * smoke) };
    },
  );
}

export function trafficProfile(): Profile {
  return cityProfile(
    "TR",
    (metric) => (metric === "vehicle_count" ? 0 : 1),
    (place, moment) => {
      const vehicles = sensed(place, moment, 15 + 320 * bustle(moment));
      return { vehicle_count: vehicles, average_speed: 62 / (1 + (vehicles / 280) ** 2) };
    },
  );
}

export function energyProfile(): Profile {
  return cityProfile(
    "EN",
    () => 2,
    (place, moment) => {
      const heating = 12 * Math.max(0, yearly(moment, 195));
      const kilowatts = sensed(place, moment, 45 + 30 * bustle(moment) + 10 * daily(moment, 19) + heating);
      const surge = 1.25 + 0.1 * place.local.of("surge").drift(moment.time, 15 * MINUTE);
      return { energy_consumed_kwh: kilowatts / 4, peak_load: kilowatts * surge };
    },
  );
}
