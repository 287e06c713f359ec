// Chicago's feed, with its portal on loopback.
import { changedFeed } from "../../infra/support/configs";
import type { SocrataStandIn } from "../../support/socrata";

export function beachFrom(portal: SocrataStandIn) {
  return changedFeed("beach", ["domain: data.cityofchicago.org", `domain: "${portal.url}"`]);
}

export function beachRow(hour: number, fields: Record<string, unknown> = {}) {
  const time = new Date(Date.UTC(2024, 6, 4, hour)).toISOString().slice(0, -1);
  return {
    beach_name: "Calumet Beach",
    measurement_timestamp: time,
    water_temperature: 20 + (hour % 5) / 10,
    ...fields,
  };
}
