#!/usr/bin/env node
import { run } from "./program";

// `littoral query ... | head` is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
  process.exit(0);
});

run(process.argv.slice(2)).then((code) => {
  process.exitCode = code;
});
