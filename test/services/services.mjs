// A service exports `install()`, which may be repeated, and `start()`, which gives `{env, stop(), resume()}`.
// ./tools/storage.mjs is a short example.
import * as pubsub from "./tools/pubsub.mjs";
import * as storage from "./tools/storage.mjs";

export const SERVICES = {
  pubsub,
  storage,
};
