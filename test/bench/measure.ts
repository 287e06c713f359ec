import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { packageRoot } from "../../schemas/package-root";

export const COMMAND = join(packageRoot(), "dist/littoral.js");
export const ROWS = Number(process.env.LITTORAL_BENCH_ROWS ?? 5_000_000);
export const ROUNDS = Number(process.env.LITTORAL_BENCH_ROUNDS ?? 3);

const scratch = mkdtempSync(join(tmpdir(), "littoral-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export const newFolder = () => mkdtempSync(join(scratch, "run-"));

export function quantile(values: number[], share: number) {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))]!;
}

export const median = (values: number[]) => quantile(values, 0.5);

export async function seconds(work: () => unknown) {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

/** A process's resident memory in megabytes, now (VmRSS) or at its peak (VmHWM). Linux only. */
export function megabytes(pid: number, field: "VmRSS" | "VmHWM") {
  try {
    return (
      Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0) * 1024e-6
    );
  } catch {
    return 0;
  }
}

/** Runs a whole process to its end. */
export async function timedProcess(program: string, args: string[]) {
  const started = performance.now();
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "pipe"] });
  let peak = 0;
  const watch = setInterval(() => {
    peak = Math.max(peak, megabytes(child.pid!, "VmHWM"));
  }, 50);
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "exit")]);
  clearInterval(watch);
  if (code !== 0) throw new Error(`${program} ${args.join(" ")} failed: ${stderr.slice(-2000)}`);
  return { seconds: (performance.now() - started) / 1000, peak, stdout };
}

export const littoral = (...args: string[]) => timedProcess(process.execPath, [COMMAND, ...args, "--json"]);

export async function withServe<T>(args: string[], work: (url: string, pid: number) => Promise<T>) {
  const child = spawn(process.execPath, [COMMAND, "serve", "--port", "0", "--json", ...args], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const ended = once(child, "exit");
  try {
    const [line] = await once(child.stdout, "data");
    return await work(JSON.parse(line).url, child.pid!);
  } finally {
    child.kill();
    await ended;
  }
}

export const figure = (value: number) =>
  Number(value.toPrecision(3)).toLocaleString("en-US", { maximumFractionDigits: 4 });
