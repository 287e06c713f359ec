import type { Feed } from "../../schemas/feed/feed";
import { HOUR, type Micros, tick } from "../../schemas/time";
import { notifyAlerts, type Webhook } from "../alerts/notify";
import { refreshAnalysis } from "../analysis/refresh-analysis";
import type { SearchIndex } from "../ports/search";
import { syncIndex } from "../search/sync";
import type { RefreshContext } from "../steps/context";
import { refresh } from "../steps/refresh";
import { tidy } from "../steps/tidy";
import { storedFeeds } from "../store/feeds";
import type { Call } from "./handler";

/** One instance's rounds: `refresh`, then each follower for each feed. No failure holds the rest back. */
export class RefreshRounds {
  private tidiedAt: Micros = 0;

  constructor(
    private readonly webhooks: Webhook[],
    private readonly search: SearchIndex | undefined,
  ) {}

  async run(context: RefreshContext, { attempt, after }: Omit<Call, "request">): Promise<void> {
    const { webhooks, search } = this;
    const now = tick();
    if (now - this.tidiedAt > HOUR) {
      this.tidiedAt = now;
      await attempt({ step: "tidy" }, () => tidy(context, now));
    }
    await attempt({ step: "refresh" }, () => refresh(context, now, { isOutOfTime: () => tick() > after(0.5) }));

    // The most urgent first. Each keeps its place, so the next round takes up what this one has no time for.
    const followers: Record<string, (feed: Feed) => Promise<unknown>> = {
      alerts: (feed) => notifyAlerts(context, feed, webhooks, now),
      ...(search && { index: (feed) => syncIndex({ ...context, search }, feed, { deadline: after(0.7) }) }),
      analysis: (feed) => refreshAnalysis(context, feed, now),
    };
    const feeds = await storedFeeds(context.objects);
    for (const [step, follow] of Object.entries(followers)) {
      for (const { feed } of feeds) {
        if (tick() < after(0.85)) await attempt({ step, feed: feed.name }, () => follow(feed));
      }
    }
  }
}
