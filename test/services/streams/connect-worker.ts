// Runs connect-standalone on our two properties files, with only addresses and paths changed.
import { spawn } from "node:child_process";
import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { type AddressInfo, connect, type Server } from "node:net";
import { hostname } from "node:os";
import { join } from "node:path";
import { createServer as createTlsServer } from "node:tls";
import { scratchFolder } from "../../support/command";
import { closedPort } from "../../support/streams";
import { serviceVariable } from "../harness/services";

async function listening(server: Server) {
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}

function tlsFront(cert: string, key: string) {
  const { hostname: host, port } = new URL(`http://${serviceVariable("PUBSUB_EMULATOR_HOST")}`);
  const options = { cert: readFileSync(cert), key: readFileSync(key), ALPNProtocols: ["h2"] };
  return createTlsServer(options, (worker) => {
    const pubsub = connect(Number(port), host).on("error", () => worker.destroy());
    worker.on("error", () => undefined).on("close", () => pubsub.destroy());
    worker.pipe(pubsub).pipe(worker);
  });
}

/** A key of no real account, whose tokens come from a server of this process. */
async function throwAwayKey() {
  const token = JSON.stringify({ access_token: "local", expires_in: 3600 });
  const tokens = createServer((_, response) => response.setHeader("Content-Type", "application/json").end(token));
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  return JSON.stringify({
    type: "service_account",
    client_id: "1",
    client_email: "connector@example.invalid",
    private_key_id: "1",
    private_key: privateKey.export({ type: "pkcs8", format: "pem" }),
    token_uri: `http://${await listening(tokens)}/token`,
  });
}

/** `connectors` holds the text of each connector's properties file. */
export async function startWorker(broker: string, connectors: string[]) {
  const { java, plugins, serverCert, serverKey } = JSON.parse(serviceVariable("LITTORAL_TEST_KAFKA_CONNECT"));
  const folder = scratchFolder();
  const file = (name: string, ...lines: string[]) => {
    writeFileSync(join(folder, name), `${lines.join("\n")}\n`);
    return join(folder, name);
  };
  const workerFile = file(
    "worker.properties",
    readFileSync(join(__dirname, "../../../connector/connect-standalone.properties"), "utf8"),
    `bootstrap.servers=${broker}`,
    `plugin.path=${plugins}`,
    `offset.storage.file.filename=${join(folder, "offsets")}`,
    `listeners=http://127.0.0.1:${await closedPort()}`,
  );
  const local = [
    `cps.endpoint=${await listening(tlsFront(serverCert, serverKey))}`,
    `gcp.credentials.file.path=${file("key.json", await throwAwayKey())}`,
  ];
  const connectorFiles = connectors.map((text, index) => file(`sink-${index}.properties`, text, ...local));

  // With this file the worker can look up no other host.
  const hosts = `-Djdk.net.hosts.file=${file("hosts", `127.0.0.1 localhost ${hostname()}`)}`;
  const main = ["org.apache.kafka.connect.cli.ConnectStandalone", workerFile, ...connectorFiles];
  const worker = spawn("java", [hosts, ...java, ...main], { env: { ...process.env, NO_GCE_CHECK: "true" } });
  const ended = once(worker, "close");
  let output = "";
  for (const stream of [worker.stdout, worker.stderr]) stream.on("data", (text) => (output += text));
  return {
    checkAlive() {
      if (worker.exitCode !== null || output.includes("Task is being killed")) throw new Error(output.slice(-4000));
    },
    async stop() {
      worker.kill("SIGKILL");
      await ended;
    },
  };
}
