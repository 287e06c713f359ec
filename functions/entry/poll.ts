import { http } from "@google-cloud/functions-framework";
import { poll } from "../steps/poll";
import { handler } from "./handler";
import { producer } from "./producer";
import { optional, required } from "./variables";

http(
  "poll",
  handler((log) => {
    const socrata = { api: required("LITTORAL_SOCRATA_API"), appToken: optional("LITTORAL_SOCRATA_APP_TOKEN") };
    return producer((ports, feed, { after }) => poll({ ...ports, log }, feed, { ...socrata, deadline: after(0.8) }));
  }),
);
