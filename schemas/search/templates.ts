import type { estypes } from "@elastic/elasticsearch";
import type { Feed } from "../feed/feed";
import { ALERTS_MAPPING, readingsMapping } from "./mappings";
import type { IndexNames } from "./names";

const SETTINGS: estypes.IndicesIndexSettings = { number_of_shards: 1, auto_expand_replicas: "0-1" };

// Above Elastic's own templates, which have 100 to 200.
const PRIORITY = 250;

export function readingsTemplate(
  feed: Feed,
  names: IndexNames,
  hasLifecycle: boolean,
): estypes.IndicesPutIndexTemplateRequest {
  return {
    name: names.template,
    index_patterns: [names.readings],
    priority: PRIORITY,
    template: {
      settings: {
        ...SETTINGS,
        // For this long a deleted document keeps its version, and so stands against a redelivery.
        gc_deletes: "1h",
        ...(hasLifecycle && { lifecycle: { name: names.policy } }),
      },
      mappings: readingsMapping(feed),
    },
  };
}

export function alertsTemplate(names: IndexNames): estypes.IndicesPutIndexTemplateRequest {
  return {
    name: names.alerts,
    index_patterns: [names.alerts],
    priority: PRIORITY,
    template: { settings: SETTINGS, mappings: ALERTS_MAPPING },
  };
}
