import { UsageError } from "../../schemas/errors";
import type { Feed } from "../../schemas/feed/feed";

export const SOCRATA_APIS = ["2.1", "3"] as const;

export interface SocrataOptions {
  /** Stands in for the feed's domain: a host name, or a full address such as http://127.0.0.1:8080. */
  portal?: string;
  /** `2.1` unless given. Version 3 needs a token. */
  api?: string;
  appToken?: string;
  pageSize?: number;
}

export interface SocrataSource {
  /** Scheme, host and port. */
  portal: string;
  dataset: string;
  api: (typeof SOCRATA_APIS)[number];
  appToken: string | undefined;
  pageSize: number;
}

function portalOf(domain: string): string {
  const address = domain.includes("://") ? domain : `https://${domain}`;
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url.origin;
  throw new UsageError("write the Socrata portal as a host name, such as data.example.org, with no path or password");
}

export function socrataSource(feed: Feed, options: SocrataOptions): SocrataSource {
  const { socrata } = feed.sources;
  if (!socrata) throw new UsageError(`the feed ${feed.name} names no Socrata dataset: add sources.socrata`);
  const { dataset } = socrata;
  if (!/^\w{4}-\w{4}$/.test(dataset))
    throw new UsageError(`"${dataset}" is not a Socrata dataset id, such as abcd-1234`);
  const api = SOCRATA_APIS.find((known) => known === (options.api || "2.1"));
  if (!api) throw new UsageError(`the Socrata API must be ${SOCRATA_APIS.join(" or ")}`);
  const appToken = options.appToken?.trim() || undefined;
  if (api === "3" && !appToken)
    throw new UsageError("version 3 of the Socrata API needs a token: set SOCRATA_APP_TOKEN");
  // fetch would quote a malformed header in its error.
  if (appToken && !/^[!-~]+$/.test(appToken))
    throw new UsageError("the Socrata app token holds characters that none has");
  const { pageSize = 10_000 } = options;
  if (pageSize < 1) throw new UsageError("a page holds at least one row");
  return { portal: portalOf(options.portal || socrata.domain), dataset, api, appToken, pageSize };
}
