import { http } from "@google-cloud/functions-framework";
import { GooglePublisher } from "../../connector/pubsub/google-publisher";
import { GcsObjects } from "../gcp/gcs-objects";
import { abnormalMessage } from "../search/abnormal";
import { Indexer } from "../steps/index-messages";
import { deployedFeeds } from "./deployed-feeds";
import { handler } from "./handler";
import { pushedMessage } from "./push";
import { searchIndex } from "./search-index";
import { required } from "./variables";

http(
  "index",
  handler((log) => {
    const objects = new GcsObjects(required("LITTORAL_BUCKET"));
    const abnormalTopic = required("LITTORAL_ABNORMAL_TOPIC");
    const publisher = new GooglePublisher();
    const feedNamed = deployedFeeds(objects);
    const indexer = new Indexer({
      objects,
      search: searchIndex(),
      log,
      onAbnormal: ({ name }, readings) =>
        publisher.publish(
          abnormalTopic,
          readings.map((reading) => ({ data: abnormalMessage(reading), attributes: { feed: name } })),
        ),
    });
    return ({ request, attempt }) => {
      const feed = String(request.query.feed);
      return attempt({ feed }, async () => indexer.indexMessage(await feedNamed(feed), pushedMessage(request.body)));
    };
  }),
);
