// What the addresses of Kafka and MQTT brokers have in common. No message here repeats an address: it may hold a password.
import { X509Certificate } from "node:crypto";
import { createSecureContext } from "node:tls";
import { messageOf, UsageError } from "../schemas/errors";

/** The text of PEM files. */
export interface TlsSettings {
  /** Trusted in place of the public authorities. */
  ca?: string;
  cert?: string;
  key?: string;
}

export interface Credentials {
  username?: string;
  password?: string;
}

export interface Address extends Credentials {
  scheme: string | undefined;
  /** What follows the scheme and the credentials. */
  location: string;
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Reads `[SCHEME://][USER[:PASSWORD]@]LOCATION`. The last @ counts, so a password needs no escaping but for %. */
export function splitAddress(text: string, defaults: Credentials): Address {
  const [, scheme, user, location = ""] = /^(?:([a-z][\w+]*):\/\/)?(?:(.*)@)?(.*)$/is.exec(text.trim()) ?? [];
  const [username = "", ...password] = (user ?? "").split(":");
  return {
    scheme: scheme?.toLowerCase(),
    location,
    username: unescaped(username) || defaults.username || undefined,
    password: unescaped(password.join(":")) || defaults.password || undefined,
  };
}

/** Reads `HOST[:PORT]`. An IPv6 host keeps its brackets. */
export function splitHost(text: string, defaultPort: number): { host: string; port: number } | undefined {
  const [, host, digits] = /^([\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?$/i.exec(text) ?? [];
  const port = Number(digits ?? defaultPort);
  return host && port > 0 && port < 65_536 ? { host, port } : undefined;
}

/** Undefined for a connection in the clear. A certificate of any kind asks for TLS. */
export function tlsSettings(service: string, wanted: boolean, { ca, cert, key }: TlsSettings): TlsSettings | undefined {
  if (!wanted && ca === undefined && cert === undefined && key === undefined) return undefined;
  if ((cert === undefined) !== (key === undefined)) {
    throw new UsageError(`${service} needs a client certificate and its key together`);
  }
  try {
    if (ca !== undefined) new X509Certificate(ca);
    createSecureContext({ ca, cert, key });
  } catch (cause) {
    throw new UsageError(`a certificate or key for ${service} is not usable PEM: ${messageOf(cause)}`, { cause });
  }
  return { ca, cert, key };
}

const NETWORK_FAULTS: [RegExp, string][] = [
  [/ECONNREFUSED/, "nothing listens there"],
  [/ENOTFOUND|EAI_AGAIN/, "the host name is not known"],
  [/EHOSTUNREACH|ENETUNREACH/, "there is no route to it"],
  [/ETIMEDOUT|time(d )?out/i, "it does not answer"],
];

/** A socket's error in plain words, where it is a common one. */
export function networkFault(text: string): string | undefined {
  return NETWORK_FAULTS.find(([pattern]) => pattern.test(text))?.[1];
}

export function isCertificateFault(text: string): boolean {
  return /certificate|altnames/i.test(text);
}
