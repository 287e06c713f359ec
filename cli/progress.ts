import { plain } from "./output";

const WIDTH = 24;
const REDRAW_MS = 80;

/** A bar on standard error, where that is a terminal. */
export class Progress {
  private drawnAt = 0;

  show(label: string, share?: number): void {
    if (!process.stderr.isTTY || (share !== undefined && Date.now() - this.drawnAt < REDRAW_MS)) return;
    this.drawnAt = Date.now();
    const filled = Math.round(Math.min(1, share ?? 0) * WIDTH);
    const bar = share === undefined ? "" : `[${"#".repeat(filled).padEnd(WIDTH, "-")}] ${Math.floor(share * 100)}% `;
    process.stderr.write(`\r${plain(`${bar}${label}`).slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
  }
}
