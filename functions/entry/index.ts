import { http } from "@google-cloud/functions-framework";
import { GcsObjects } from "../gcp/gcs-objects";
import { Indexer } from "../steps/index-messages";
import { abnormalTopic } from "./abnormal-topic";
import { deployedFeeds } from "./deployed-feeds";
import { handler } from "./handler";
import { pushedMessage } from "./push";
import { searchIndex } from "./search-index";
import { required } from "./variables";

http(
  "index",
  handler(async (log) => {
    const objects = new GcsObjects(required("LITTORAL_BUCKET"));
    const onAbnormal = abnormalTopic(required("LITTORAL_ABNORMAL_TOPIC"));
    const feedNamed = deployedFeeds(objects);
    const indexer = new Indexer({ objects, search: await searchIndex(), log, onAbnormal });
    return ({ request, attempt }) => {
      const feed = String(request.query.feed);
      return attempt({ feed }, async () => indexer.indexMessage(await feedNamed(feed), pushedMessage(request.body)));
    };
  }),
);
