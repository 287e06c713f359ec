// Pub/Sub: the emulator at PUBSUB_EMULATOR_HOST, else gcloud's, else pstest. LITTORAL_TEST_PUBSUB=pstest picks the last.
import { copyFileSync, existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { delimiter, join } from "node:path";
import { installOnce, runProgram, toolFolder } from "../harness/install.mjs";
import { freePort, launch, portIsOpen } from "../harness/processes.mjs";

const MODULE = "cloud.google.com/go/pubsub/v2@v2.9.0";
const SERVER_SOURCE = new URL("./pubsub-server/main.go", import.meta.url);

/** Found by its place in the SDK: running gcloud itself would check for updates and for a metadata server. */
function gcloudEmulator() {
  if (process.env.LITTORAL_TEST_PUBSUB === "pstest") return undefined;
  const gcloud = (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, "gcloud"))
    .find(existsSync);
  const folder = gcloud && join(realpathSync(gcloud), "../../platform/pubsub-emulator/lib");
  const jar = folder && existsSync(folder) && readdirSync(folder).find((file) => file.endsWith("-all.jar"));
  return jar ? join(folder, jar) : undefined;
}

export async function install() {
  if (process.env.PUBSUB_EMULATOR_HOST || gcloudEmulator()) return;
  await installOnce("pubsub", [MODULE, readFileSync(SERVER_SOURCE, "utf8")], async (folder) => {
    const go = (...args) => runProgram("go", args, { cwd: folder, env: { CGO_ENABLED: "0" } });
    copyFileSync(SERVER_SOURCE, join(folder, "main.go"));
    await go("mod", "init", "pubsub-server");
    await go("get", MODULE);
    await go("build", "-mod=mod", "-o", "pubsub-server", ".");
  });
}

/** Both keep their data in memory, so a restart empties them. */
export async function start() {
  const given = process.env.PUBSUB_EMULATOR_HOST;
  if (given) return { env: { PUBSUB_EMULATOR_HOST: given }, stop: async () => undefined };

  const port = await freePort();
  const address = `127.0.0.1:${port}`;
  const jar = gcloudEmulator();
  const program = jar
    ? {
        command: "java",
        args: ["-Xmx768m", "-XX:TieredStopAtLevel=1", "-jar", jar, "--host=127.0.0.1", `--port=${port}`],
      }
    : { command: join(toolFolder("pubsub"), "pubsub-server"), args: [address] };
  const server = await launch({ name: "pubsub", ...program, isReady: () => portIsOpen(port) });
  return { env: { PUBSUB_EMULATOR_HOST: address }, ...server };
}
