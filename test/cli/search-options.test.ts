import { readFileSync } from "node:fs";
import { join } from "node:path";
import { connectionTo, openSearch } from "../../cli/search-options";
import { readStackOutputs } from "../../cli/stack/outputs";
import { UsageError } from "../../schemas/errors";

jest.mock("../../cli/stack/outputs", () => ({ readStackOutputs: jest.fn() }));

const DEPLOYED = {
  abnormalTopic: "lake-prod-abnormal",
  elasticsearch: { url: "https://es.example" },
  kibana: { url: "https://kb.example" },
};

function given(env: Record<string, string>, outputs: any = DEPLOYED) {
  jest.replaceProperty(process, "env", env);
  jest.mocked(readStackOutputs).mockResolvedValue(outputs);
}

afterEach(() => jest.restoreAllMocks());

test("a stack gives its servers and its own prefix, also through another address", async () => {
  given({ ELASTICSEARCH_API_KEY: "key" });

  const kibana = await connectionTo("Kibana", undefined, { stack: "prod" });
  const direct = await openSearch({ stack: "prod" });
  const tunnelled = await openSearch({ stack: "prod", elasticsearch: "http://127.0.0.1:9" });

  expect(kibana).toEqual({ endpoint: "https://kb.example", credentials: { apiKey: "key" }, prefix: "lake-prod" });
  expect([direct?.prefix, tunnelled?.prefix]).toEqual(["lake-prod", "lake-prod"]);
});

test("without the key, a stack's index is left out with a warning", async () => {
  given({});
  const written = jest.spyOn(process.stderr, "write").mockReturnValue(true);

  expect(await openSearch({ stack: "prod" })).toBeUndefined();
  expect(written).toHaveBeenCalledWith(expect.stringContaining("ELASTICSEARCH_API_KEY is not set"));
});

test("a key alone opens no index", async () => {
  given({ ELASTICSEARCH_API_KEY: "key" }, { abnormalTopic: "littoral-abnormal" });

  expect([await openSearch({}), await openSearch({ stack: "dev" })]).toEqual([undefined, undefined]);
});

test("a password with no user is elastic's", async () => {
  given({ ELASTICSEARCH_PASSWORD: "pw" });

  const connection = await connectionTo("Elasticsearch", "http://127.0.0.1:9", {});

  expect(connection?.credentials).toEqual({ username: "elastic", password: "pw" });
});

test.each([
  [{ elasticsearch: "" }, {}],
  [{ indexPrefix: "lake" }, {}],
  [{ elasticsearch: "http://127.0.0.1:9", indexPrefix: "a,b" }, {}],
  [{ elasticsearch: "http://127.0.0.1:9" }, { ELASTICSEARCH_USERNAME: "me" }],
])("%j with %j is wrong usage", async (options, env) => {
  given(env);

  await expect(openSearch(options)).rejects.toThrow(UsageError);
});

test("the manual's key is the one that the service tests use", () => {
  const read = (path: string) => readFileSync(join(__dirname, "../..", path), "utf8");

  const documented = /POST \/_security\/api_key\n([^`]+)/.exec(read("docs/elasticsearch.md"))![1]!;

  expect(JSON.parse(documented)).toEqual(JSON.parse(read("test/services/tools/search-key.json")));
});
