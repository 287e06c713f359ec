import type { FastifyInstance } from "fastify";
import { serveAssets } from "./assets";
import { securityHeaders } from "./headers";
import type { DashboardSource } from "./source";

export type { DashboardSource };

/** Adds the page at / and its data under /api. */
export function registerDashboard(app: FastifyInstance, source: DashboardSource): void {
  const headers = securityHeaders(source.tiles);
  app.register(async (dashboard) => {
    dashboard.addHook("onRequest", async (_request, reply) => {
      reply.headers(headers);
    });
    serveAssets(dashboard);
  });
}
