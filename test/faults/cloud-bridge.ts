import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { COMMAND, scratchFolder } from "../support/command";
import { until } from "../support/streams";

/** `littoral bridge`, which the test may kill and start again. */
export class Bridge {
  private child?: ChildProcess;

  constructor(private readonly args: string[]) {}

  /** Resolves once it has subscribed. */
  async start() {
    const child = spawn(process.execPath, [COMMAND, "bridge", ...this.args], { cwd: scratchFolder() });
    this.child = child;
    let said = "";
    child.stderr.on("data", (text) => (said += text));
    await until(() => said.includes("Bridging") || child.exitCode !== null);
    if (child.exitCode !== null) throw new Error(`The bridge did not start: ${said}`);
  }

  async kill() {
    if (this.child?.kill("SIGKILL")) await once(this.child, "close");
  }
}
