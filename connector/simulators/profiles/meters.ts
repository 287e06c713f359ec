import { formatInstant, MINUTE, SECOND } from "../../../schemas/time";
import { bustle } from "../moment";
import type { Profile } from "../profile";

/** Each household has two meters: em1 and wm1, then em2 and wm2. */
export function metersProfile(): Profile {
  return {
    stations: 2,
    decimals: () => 1,
    describe: ({ index }, { time }) => ({
      device_id: `${index % 2 === 0 ? "em" : "wm"}${Math.floor(index / 2) + 1}`,
      timestamp: formatInstant(time),
    }),
    measure({ index, local }, moment): Record<string, number> {
      const appliances = 0.35 * local.of("appliances").drift(moment.time, 4 * MINUTE);
      const demand =
        local.of("household").between(0.7, 1.3) *
        (0.35 + bustle(moment)) *
        (1 + appliances + 0.1 * local.of("jitter").drift(moment.time, SECOND));
      return index % 2 === 0 ? { usage_kwh: 5 * demand } : { usage: 7 * demand, flow_rate: 10 * demand };
    },
  };
}
