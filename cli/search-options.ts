// The search index, as `serve`, `audit`, `rebuild` and `dashboards` are pointed at it. Secrets come from the environment.
import { type Command, Option } from "commander";
import type { SearchIndex } from "../functions/ports/search";
import { messageOf, UsageError } from "../schemas/errors";
import type { Connection, Credentials } from "../schemas/search/connection";
import type { GlobalOptions } from "./options";

export interface SearchOptions extends Pick<GlobalOptions, "stack"> {
  elasticsearch?: string;
  indexPrefix?: string;
}

export function addSearchOptions(command: Command): Command {
  const secrets = "set ELASTICSEARCH_API_KEY, or ELASTICSEARCH_USERNAME and ELASTICSEARCH_PASSWORD";
  return command
    .addOption(new Option("--elasticsearch <endpoint>", `the search index's address or Cloud ID; ${secrets}`))
    .addOption(new Option("--index-prefix <prefix>", "starts the indices' names (default: littoral)"));
}

export function searchCredentials(env = process.env): Credentials | undefined {
  const { ELASTICSEARCH_API_KEY: apiKey, ELASTICSEARCH_USERNAME: username, ELASTICSEARCH_PASSWORD: password } = env;
  if (apiKey) return { apiKey };
  if (password) return { username: username || "elastic", password };
  if (username) throw new UsageError("ELASTICSEARCH_USERNAME needs ELASTICSEARCH_PASSWORD");
  return undefined;
}

/** Undefined where neither the options nor the stack name an index. */
export async function searchConnection(options: SearchOptions): Promise<Connection | undefined> {
  const { elasticsearch: endpoint, indexPrefix: prefix } = options;
  return endpoint === undefined ? undefined : { endpoint, prefix, credentials: searchCredentials() };
}

/** It connects on first use, and the caller closes it. */
export async function openSearch(options: SearchOptions): Promise<SearchIndex | undefined> {
  const connection = await searchConnection(options);
  if (!connection) return undefined;
  const { ElasticsearchIndex } = await import("../functions/search/elasticsearch.js");
  try {
    return new ElasticsearchIndex(connection);
  } catch (cause) {
    throw new UsageError(messageOf(cause), { cause });
  }
}
