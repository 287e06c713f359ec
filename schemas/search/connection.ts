// Where Elasticsearch and Kibana are, and who we are to them.
import { LittoralError } from "../errors";

export type Credentials = { apiKey: string } | { username: string; password: string };

export interface Connection {
  /** An http or https address, or an Elastic Cloud ID. */
  endpoint: string;
  credentials?: Credentials;
  /** Sets stores apart that share a cluster. By default, `littoral`. */
  prefix?: string;
}

export type Product = "Elasticsearch" | "Kibana";

/** A Cloud ID is `name:base64(host[:port]$elasticsearch[:port]$kibana[:port])`. */
function addressInCloudId(cloudId: string, product: Product): string | undefined {
  const encoded = cloudId.slice(cloudId.lastIndexOf(":") + 1);
  const [domain = "", ...parts] = Buffer.from(encoded, "base64").toString().trim().split("$");
  const part = parts[product === "Elasticsearch" ? 0 : 1] ?? "";
  if (![domain, part].every((text) => /^[\w.-]+(:\d+)?$/.test(text))) return undefined;
  const [host, sharedPort = "443"] = domain.split(":");
  const [id, port = sharedPort] = part.split(":");
  return `https://${id}.${host}:${port}`;
}

export function isAddress(endpoint: string): boolean {
  return /^https?:\/\//i.test(endpoint.trim());
}

/** The address of an endpoint or in a Cloud ID, with no closing slash. No message repeats it: it may hold a secret. */
export function addressOf(endpoint: string, product: Product = "Elasticsearch"): string {
  const address = isAddress(endpoint) ? endpoint.trim() : addressInCloudId(endpoint.trim(), product);
  if (address === undefined || !URL.canParse(address)) {
    throw new LittoralError(`give ${product}'s address, starting with http:// or https://, or a Cloud ID that has it`);
  }
  const { username, password, origin, pathname } = new URL(address);
  if (username || password) throw new LittoralError(`leave the user and the password out of ${product}'s address`);
  return `${origin}${pathname}`.replace(/\/+$/, "");
}

/** The value of the Authorization header. An API key may be encoded, as Kibana shows it, or `id:key`. */
export function authorization(credentials: Credentials): string {
  const encoded = (text: string): string => Buffer.from(text).toString("base64");
  if ("username" in credentials) return `Basic ${encoded(`${credentials.username}:${credentials.password}`)}`;
  const key = credentials.apiKey.trim();
  // An HTTP client would quote a bad header in its error.
  if (!/^[!-~]+$/.test(key)) throw new LittoralError("the Elasticsearch API key holds characters that no key has");
  return `ApiKey ${key.includes(":") ? encoded(key) : key}`;
}
