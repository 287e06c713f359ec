import type { FastifyInstance } from "fastify";
import { registerDashboard } from "../../dashboards/web/server/routes";
import { readFeedState } from "../../functions/store/feed-state";
import { storedFeeds } from "../../functions/store/feeds";
import type { Store } from "../store";

export interface PageSettings {
  simulated: boolean;
  tiles?: string;
}

export function registerPage(app: FastifyInstance, { objects, warehouse }: Store, settings: PageSettings): void {
  registerDashboard(app, {
    ...settings,
    warehouse,
    feeds: async () => (await storedFeeds(objects)).map(({ feed }) => feed),
    revision: async (feed) => (await readFeedState(objects, feed)).revision,
  });
}
