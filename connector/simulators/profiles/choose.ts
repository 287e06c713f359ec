import type { Feed } from "../../../schemas/feed/feed";
import { readFeedFile } from "../../../schemas/feed/files";
import type { Profile } from "../profile";
import { beachProfile } from "./beach";
import { airProfile, energyProfile, trafficProfile } from "./city";
import { environmentProfile } from "./environment";
import { generalProfile } from "./general";
import { ltmProfile } from "./ltm";
import { metersProfile } from "./meters";

const BUILT_IN = new Map<string, (feed: Feed) => Profile>([
  ["air", airProfile],
  ["beach", beachProfile],
  ["energy", energyProfile],
  ["environment", environmentProfile],
  ["ltm", ltmProfile],
  ["meters", metersProfile],
  ["traffic", trafficProfile],
]);

function fieldsOf({ time, columns, metrics }: Feed): string {
  const fields = [...columns, ...metrics].map(({ name, aliases }) => [name, aliases]);
  return JSON.stringify([time.column, fields]);
}

/** A feed file may take a built-in feed's name for other sensors, so the fields must agree too. */
export function profileOf(feed: Feed): Profile {
  const builtIn = BUILT_IN.get(feed.name);
  return builtIn && fieldsOf(feed) === fieldsOf(readFeedFile(feed.name).feed) ? builtIn(feed) : generalProfile(feed);
}
