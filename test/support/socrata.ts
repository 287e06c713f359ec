// A stand-in for a Socrata portal: APIs 2.1 and 3, with as much SoQL as paging needs. It imports nothing from jest.
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";

type Fields = Record<string, unknown>;

interface Row {
  serial: number;
  updatedAt: number;
  fields: Fields;
}

/** An answer in place of the next page. `hang` never answers; `cut` drops the connection halfway. */
export type Mishap = { status: number; headers?: Record<string, string>; body?: string } | "hang" | "cut" | "none";

interface Options {
  dataset?: string;
  /** The only token that is accepted. Version 3 needs one in any case. */
  appToken?: string;
  /** The most rows in an answer, whatever was asked for. */
  largestPage?: number;
}

// As on a real portal, ids sort by the number behind them, not by their text.
const idOf = (serial: number) => `row-${[...serial.toString(36).padStart(6, "0")].reverse().join("")}`;
const serialOf = (id: string) => Number.parseInt([...id.slice("row-".length)].reverse().join(""), 36);

function systemValue(row: Row, column: string) {
  if (column !== ":id" && column !== ":updated_at") throw new Error(`No such column: ${column}`);
  return column === ":id" ? row.serial : row.updatedAt;
}

/** Comparisons of system columns, joined by AND, OR and brackets. */
function parseWhere(where: string) {
  const tokens = where.match(/'(?:[^']|'')*'|[<>]=?|[=()]|[:\w]+|\S/g) ?? [];
  const take = (word: string) => tokens[0]?.toUpperCase() === word && tokens.shift();
  const comparison = (): ((row: Row) => boolean) => {
    if (take("(")) {
      const inner = either();
      if (!take(")")) throw new Error("Expected )");
      return inner;
    }
    const [column = "", operator = "", literal = ""] = tokens.splice(0, 3);
    const value = column === ":id" ? serialOf(literal.slice(1, -1)) : Date.parse(literal.slice(1, -1));
    if (!/^([<>]=?|=)$/.test(operator) || !literal.startsWith("'") || Number.isNaN(value)) {
      throw new Error(`Could not parse ${column} ${operator} ${literal}`);
    }
    return (row) => operator.includes("<=>"[Math.sign(systemValue(row, column) - value) + 1]!);
  };
  const both = () => {
    const parts = [comparison()];
    while (take("AND")) parts.push(comparison());
    return (row: Row) => parts.every((part) => part(row));
  };
  const either = () => {
    const parts = [both()];
    while (take("OR")) parts.push(both());
    return (row: Row) => parts.some((part) => part(row));
  };
  const matches = either();
  if (tokens.length > 0) throw new Error(`Unexpected ${tokens[0]}`);
  return matches;
}

async function queryOf(request: IncomingMessage, url: URL) {
  if (request.method === "GET") {
    const get = (name: string) => url.searchParams.get(`$${name}`) ?? undefined;
    const [limit, offset] = [Number(get("limit") ?? 1000), Number(get("offset") ?? 0)];
    return { select: get("select") ?? "*", where: get("where"), order: get("order"), limit, offset };
  }
  const { query, page } = JSON.parse(await text(request));
  const [, select, where, order] = /^SELECT (.+?)(?: WHERE (.+?))?(?: ORDER BY (.+))?$/i.exec(query) ?? [];
  if (!select) throw new Error("Could not parse the query");
  return { select, where, order, limit: page.pageSize, offset: (page.pageNumber - 1) * page.pageSize };
}

function answerOf(rows: Row[], { select, where, order, limit, offset }: Awaited<ReturnType<typeof queryOf>>) {
  const selected = select.split(",").map((column) => column.trim());
  const columns = order?.split(",").map((column) => column.trim()) ?? [];
  // Whatever the order leaves open comes backwards, so that nobody can rely on it.
  const sorted = rows
    .filter(where ? parseWhere(where) : () => true)
    .reverse()
    .sort((a, b) => columns.reduce((sign, column) => sign || systemValue(a, column) - systemValue(b, column), 0));
  return sorted.slice(offset, offset + limit).map(({ serial, updatedAt, fields }) => ({
    ...(selected.includes(":id") && { ":id": idOf(serial) }),
    ...(selected.includes(":updated_at") && { ":updated_at": new Date(updatedAt).toISOString() }),
    ...(selected.includes("*") && published(fields)),
  }));
}

/** Numbers come as strings, and empty fields are left out. */
function published(fields: Fields) {
  const present = Object.entries(fields).filter(([, value]) => value !== null && value !== undefined && value !== "");
  return Object.fromEntries(present.map(([name, value]) => [name, typeof value === "number" ? String(value) : value]));
}

export async function startSocrata({ dataset = "qmqz-2xku", appToken, largestPage = Infinity }: Options = {}) {
  let rows: Row[] = [];
  let serial = 0;
  let clock = 0;
  const now = () => (clock = Math.max(clock + 1, Date.now()));
  const mishaps: Mishap[] = [];
  const requests: { method?: string; url?: string; appToken?: string }[] = [];

  async function respond(request: IncomingMessage, response: ServerResponse) {
    const send = (status: number, body: unknown) =>
      response.writeHead(status, { "Content-Type": "application/json" }).end(JSON.stringify(body));
    const token = request.headers["x-app-token"] as string | undefined;
    requests.push({ method: request.method, url: request.url, appToken: token });

    const mishap = mishaps.shift() ?? "none";
    if (mishap === "hang") return;
    if (mishap === "cut") return response.writeHead(200).write('[{"a":', () => response.destroy());
    if (mishap !== "none") return response.writeHead(mishap.status, mishap.headers).end(mishap.body ?? "[]");

    const url = new URL(request.url!, "http://portal");
    const isV3 = request.method === "POST";
    const path = isV3 ? `/api/v3/views/${dataset}/query.json` : `/resource/${dataset}.json`;
    if (url.pathname !== path) return send(404, { error: true, message: "Not found" });
    if (token ? appToken && token !== appToken : isV3) return send(403, { error: true, message: "Invalid app_token" });
    try {
      const query = await queryOf(request, url);
      return send(200, answerOf(rows, { ...query, limit: Math.min(query.limit, largestPage) }));
    } catch (error) {
      return send(400, { error: true, message: (error as Error).message });
    }
  }

  const server = createServer(respond);
  await new Promise<void>((done) => server.listen(0, "127.0.0.1", done));

  /** Adds rows that all have one `:updated_at`. */
  function add(added: Fields[], updatedAt = now()) {
    rows = rows.concat(added.map((fields) => ({ serial: ++serial, updatedAt, fields })));
  }

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    dataset,
    requests,
    add,
    /** Changes the rows that match, as a publisher's correction does. */
    revise(matches: (fields: Fields) => boolean, change: Fields) {
      const updatedAt = now();
      rows = rows.map((row) =>
        matches(row.fields) ? { ...row, updatedAt, fields: { ...row.fields, ...change } } : row,
      );
    },
    /** A publisher's full replace: every row gets a new id and a new time. */
    replace(replacement: Fields[]) {
      rows = [];
      add(replacement);
    },
    /** Answers the next requests so, one each. */
    misbehave: (...next: Mishap[]) => void mishaps.push(...next),
    close() {
      server.closeAllConnections();
      return new Promise<void>((done) => server.close(() => done()));
    },
  };
}

export type SocrataStandIn = Awaited<ReturnType<typeof startSocrata>>;
