import { readFileSync } from "node:fs";
import { join } from "node:path";
import { kibanaExport } from "../../../dashboards/kibana/export";
import { installKibana } from "../../../dashboards/kibana/install";
import { readFeedFile } from "../../../schemas/feed/files";
import { littoral, littoralJson, scratchFolder } from "../../support/command";
import { stubServer } from "../../support/stub-server";

const { feed } = readFeedFile("beach");
const TOOK_ALL = { success: true, successCount: 3 };

test("installing posts the export over any earlier one, into the space, the same each time", async () => {
  const { url, requests } = await stubServer(() => ({ body: TOOK_ALL }));
  const connection = { endpoint: `${url}/s/lake/`, credentials: { username: "me", password: "pw" } };

  const results = [await installKibana(connection, feed), await installKibana(connection, feed)];

  expect(results[1]).toEqual({ url: `${url}/s/lake/app/dashboards#/view/littoral-beach`, objects: 3 });
  expect(requests).toHaveLength(2);
  for (const request of requests) {
    expect(request).toMatchObject({
      method: "POST",
      url: "/s/lake/api/saved_objects/_import?overwrite=true",
      headers: { "kbn-xsrf": "true", authorization: `Basic ${btoa("me:pw")}` },
    });
    expect(request.text).toMatch(/name="file"; filename="\w+\.ndjson"/);
    expect(request.text).toContain(kibanaExport(feed));
  }
});

test("a Kibana that is starting is asked again, and the link follows a new id", async () => {
  const body = { ...TOOK_ALL, successResults: [{ id: "littoral-beach", destinationId: "new-id" }] };
  const { url } = await stubServer((_, earlier) => (earlier === 0 ? { status: 503 } : { body }));

  expect((await installKibana({ endpoint: url }, feed)).url).toMatch(/\/view\/new-id$/);
});

test.each([
  [
    {
      body: { success: false, successCount: 2, errors: [{ type: "dashboard", id: "d", error: { type: "conflict" } }] },
    },
    "took 2 of 3 objects; dashboard d: conflict",
  ],
  [{ body: { success: true, successCount: 1 } }, "took 1 of 3 objects"],
  [{ body: "<html>Sign in</html>" }, "answered 200; check that this is the address of Kibana"],
  [{ status: 302, headers: { location: "/login" } }, "answered 302"],
  [{ status: 401 }, "wants a valid API key"],
  [{ status: 403, body: { message: "Unable to bulk_create dashboard" } }, "Unable to bulk_create dashboard"],
  [{ status: 422, body: { message: "belongs to a more recent version" } }, "422: belongs to a more recent version"],
  [undefined, "cannot reach Kibana"],
])("the answer %j is a failure", async (answer, message) => {
  const { url } = await stubServer(() => answer);

  await expect(installKibana({ endpoint: url }, feed)).rejects.toThrow(message);
});

describe("littoral dashboards kibana", () => {
  const KIBANA = ["dashboards", "kibana", "--feed", "beach"];

  test("writes the file and installs it, with the key from the environment", async () => {
    const { url, requests } = await stubServer(() => ({ body: TOOK_ALL }));
    const out = join(scratchFolder(), "new");

    const result = await littoralJson([...KIBANA, "--out", out, "--kibana", url, "--index-prefix", "lake"], {
      env: { ELASTICSEARCH_API_KEY: "a2V5" },
    });

    expect(result).toEqual({ file: join(out, "beach.ndjson"), url: `${url}/app/dashboards#/view/lake-beach` });
    expect(readFileSync(result.file, "utf8")).toBe(kibanaExport(feed, "lake"));
    expect(requests).toMatchObject([{ headers: { authorization: "ApiKey a2V5" } }]);
  });

  test.each([
    [[], "give --kibana to install"],
    [["--kibana", "localhost:5601"], "starting with http://"],
    [["--out", "here", "--index-prefix", "*"], "in the index prefix"],
  ])("with %j exits with 2 and one line", async (args, message) => {
    const { code, stderr } = await littoral([...KIBANA, ...args]);

    expect(code).toBe(2);
    expect(stderr.trimEnd().split("\n")).toEqual([expect.stringContaining(message)]);
  });
});
