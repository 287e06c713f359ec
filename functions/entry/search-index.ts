import type { SearchIndex } from "../ports/search";
import { ElasticsearchIndex } from "../search/elasticsearch";
import { optional, required } from "./variables";

export function searchIndex(): SearchIndex | undefined {
  const endpoint = optional("LITTORAL_ELASTICSEARCH_URL");
  if (endpoint === undefined) return undefined;
  const credentials = { apiKey: required("LITTORAL_ELASTICSEARCH_API_KEY") };
  return new ElasticsearchIndex({ endpoint, credentials, prefix: required("LITTORAL_INDEX_PREFIX") });
}
