// The jobs that follow the warehouse. Each keeps its own place in the bucket, and so catches up after an outage.
import { notifyAlerts, type Webhook } from "../../functions/alerts/notify";
import { refreshAnalysis } from "../../functions/analysis/refresh-analysis";
import type { SearchIndex } from "../../functions/ports/search";
import { syncIndex } from "../../functions/search/sync";
import { storedFeeds } from "../../functions/store/feeds";
import { UsageError } from "../../schemas/errors";
import type { Feed } from "../../schemas/feed/feed";
import { SECOND, tick } from "../../schemas/time";
import type { Engine } from "../local/engine";
import { eachInTurn, type Job } from "./loop";
import type { ServeOptions } from "./options";

// A backfill of one feed gives way to the others after this long.
const INDEX_TURN = 5 * SECOND;

async function eachFeed({ objects }: Engine, work: (feed: Feed) => Promise<unknown>): Promise<void> {
  await eachInTurn(await storedFeeds(objects), ({ feed }) => work(feed));
}

export function analysisJob(engine: Engine): Job {
  const run = (): Promise<void> => eachFeed(engine, (feed) => refreshAnalysis(engine, feed, tick()));
  return { name: "analysis", every: 30_000, rest: 2000, run };
}

export function indexJob(engine: Engine, search: SearchIndex): Job {
  const { objects, warehouse, log } = engine;
  const ports = { objects, warehouse, search, log };
  const run = (): Promise<void> =>
    eachFeed(engine, (feed) => syncIndex(ports, feed, { deadline: tick() + INDEX_TURN }));
  return { name: "index", every: 2000, rest: 500, run };
}

/** An option comes before the environment. An address is a secret, so no message quotes it. */
export function webhooksFrom(options: ServeOptions, env = process.env): Webhook[] {
  const given = [
    { format: "json", urls: options.webhook ?? [env.LITTORAL_WEBHOOK] },
    { format: "slack", urls: options.slackWebhook ?? [env.LITTORAL_SLACK_WEBHOOK] },
  ] as const;
  return given.flatMap(({ format, urls }) =>
    [...new Set(urls)].flatMap((url) => {
      if (!url) return [];
      if (/^https?:\/\//i.test(url) && URL.canParse(url)) return { url, format };
      throw new UsageError(`a ${format === "slack" ? "Slack " : ""}webhook's address must be a full http or https URL`);
    }),
  );
}

export function webhookJob(engine: Engine, webhook: Webhook, index: number): Job {
  const run = (): Promise<void> => eachFeed(engine, (feed) => notifyAlerts(engine, feed, [webhook], tick()));
  return { name: `webhook ${index + 1}`, every: 2000, rest: 500, run };
}
