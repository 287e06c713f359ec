#!/usr/bin/env node
import { run } from "./program";

// Each running query takes one of Node's worker threads, and writes to the archive must not wait behind them.
process.env.UV_THREADPOOL_SIZE ??= "16";

// `littoral query ... | head` is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
  process.exit(0);
});

run(process.argv.slice(2)).then((code) => {
  process.exitCode = code;
});
