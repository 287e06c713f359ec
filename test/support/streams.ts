// Factories and spies for tests of sources and sinks.
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { SourceRecord } from "../../connector/records";

export function sourceRecord(body: string | Uint8Array, fields: Partial<SourceRecord> = {}): SourceRecord {
  return { bytes: Buffer.from(body), origin: "test:1", sourceTime: 1_000_000, ...fields };
}

export const textsOf = (records: SourceRecord[]) => records.map(({ bytes }) => Buffer.from(bytes).toString());

export const numbered = (count: number, from = 0) => Array.from({ length: count }, (_, n) => `{"n":${from + n}}`);

/** Keeps what it confirms. `before` runs first, and may wait or throw. */
export function collectingSink(before: (records: SourceRecord[]) => unknown = () => undefined) {
  const sends: SourceRecord[][] = [];
  return {
    sends,
    records: () => sends.flat(),
    texts: () => textsOf(sends.flat()),
    async send(records: SourceRecord[]) {
      await before(records);
      sends.push(records);
    },
  };
}

/** Keeps the warnings. */
export function warningLog() {
  const warnings: string[] = [];
  const keep = (_fields: object, message: string) => void warnings.push(message);
  return { warnings, info: () => undefined, warn: keep, error: keep };
}

/** A promise that the test resolves. */
export function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { opened, open };
}

export async function until(condition: () => unknown, seconds = 120) {
  const deadline = Date.now() + seconds * 1000;
  while (!(await condition())) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${condition}`);
    await sleep(25);
  }
}

/** A loopback port that this process has just had, and let go. */
export async function closedPort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await new Promise((done) => server.close(done));
  return port;
}
