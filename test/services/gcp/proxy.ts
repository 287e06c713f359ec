// Stands between an adapter and its emulator, to watch the calls and to spoil some.
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";

export interface Call {
  method: string;
  url: string;
  body: string;
}

export interface Answer {
  status: number;
  body: string | Buffer;
}

type Spoiler = (call: Call, forward: () => Promise<Answer>) => Promise<Answer>;

export const refusal = (status: number, message: string): Answer => ({
  status,
  body: JSON.stringify({ error: { code: status, message, errors: [{ message }] } }),
});

const closers: (() => void)[] = [];
afterEach(() => {
  for (const close of closers.splice(0)) close();
});

export async function startProxy(target: string, spoil: Spoiler = (_call, forward) => forward()) {
  const proxy = { url: "", calls: [] as Call[], spoil };
  const server = createServer(async (request, response) => {
    const { method = "", url = "", headers } = request;
    const bytes = await buffer(request);
    const forward = async () => {
      const passed = Object.entries(headers).filter(([name]) => ["content-type", "range"].includes(name));
      const answer = await fetch(target + url, {
        method,
        headers: passed as any,
        body: bytes.length ? bytes : undefined,
      });
      return { status: answer.status, body: Buffer.from(await answer.arrayBuffer()) };
    };
    const call = { method, url, body: bytes.toString() };
    proxy.calls.push(call);
    const { status, body } = await proxy.spoil(call, forward);
    response.writeHead(status, status === 204 ? {} : { "content-type": "application/json" }).end(body);
  });
  await new Promise<void>((done) => server.listen(0, "127.0.0.1", done));
  closers.push(() => server.close().closeAllConnections());
  proxy.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return proxy;
}

/** A server that takes every call and answers 204. */
export const startReceiver = () => startProxy("", async () => ({ status: 204, body: "" }));

/** Spoils the first call that matches, and passes all others on. */
export function once(matches: (call: Call) => boolean, spoil: Spoiler): Spoiler {
  let isSpent = false;
  return (call, forward) => {
    if (isSpent || !matches(call)) return forward();
    isSpent = true;
    return spoil(call, forward);
  };
}

/** The service does the work, and the caller hears that it failed. */
export const loseAnswer: Spoiler = (_call, forward) => forward().then(() => refusal(503, "The answer was lost."));
