import { type ChildProcess, spawn } from "node:child_process";
import { setTimeout as pause } from "node:timers/promises";
import { COMMAND, scratchFolder } from "./command";

export interface Server {
  /** Such as http://127.0.0.1:41234, with no slash at the end. */
  url: string;
  /** The store's folder. */
  data: string;
  process: ChildProcess;
  stderr(): string;
  /** Sends the signal, and gives the exit code, which is null where the signal ended it. */
  stop(signal?: NodeJS.Signals): Promise<number | null>;
}

export interface LaunchOptions {
  cwd?: string;
  env?: Record<string, string>;
  /** What stands before the arguments. By default, Node and the built command. */
  command?: string[];
}

const running = new Set<Server["stop"]>();
afterAll(() => Promise.all([...running].map((stop) => stop())), 60_000);

/** Runs `serve` or `demo` with exactly these arguments, and resolves once it has printed its address. */
export function launch(args: string[], { cwd = scratchFolder(), env, command }: LaunchOptions = {}) {
  const [program, ...before] = command ?? [process.execPath, COMMAND];
  const child = spawn(program!, [...before, ...args, "--json"], { cwd, env: { ...process.env, ...env } });
  const ended = new Promise<number | null>((resolve) => child.on("close", resolve));
  const stop: Server["stop"] = (signal = "SIGTERM") => {
    child.kill(signal);
    const impatience = setTimeout(() => child.kill("SIGKILL"), 45_000);
    return ended.finally(() => clearTimeout(impatience));
  };
  running.add(stop);

  let [stdout, stderr] = ["", ""];
  child.stderr.on("data", (chunk) => {
    stderr += chunk;
  });
  return new Promise<Server>((resolve, reject) => {
    child.stdout.on("data", (chunk) => {
      stdout += chunk;
      if (stdout.endsWith("\n")) resolve({ ...JSON.parse(stdout), process: child, stderr: () => stderr, stop });
    });
    child.on("error", reject);
    ended.then((code) => {
      running.delete(stop);
      reject(new Error(`littoral ${args.join(" ")} exited with ${code}: ${stderr}`));
    });
  });
}

/** Starts `serve` on a free port, on a new store unless `data` names one. It stops when the test file ends. */
export function startServe(args: string[] = [], { data = scratchFolder(), ...options }: ServeOptions = {}) {
  return launch(["serve", "--port", "0", "--data", data, ...args], options);
}

type ServeOptions = LaunchOptions & { data?: string };

/** Starts `demo` on a free port. The page has data once this resolves. */
export function startDemo(options: LaunchOptions = {}) {
  return launch(["demo", "--port", "0"], options);
}

/** Repeats a check until it stops throwing, and fails with its last error at the deadline. */
export async function eventually<T>(check: () => T | Promise<T>, patience = 45_000): Promise<T> {
  const deadline = Date.now() + patience;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await pause(100);
    }
  }
}
