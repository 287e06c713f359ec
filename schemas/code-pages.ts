import { isUtf8 } from "node:buffer";
import type Iconv from "iconv-lite";

/** Stands for bytes that fit no known code page. No text holds it: it is one of Unicode's non-characters. */
export const UNDECODED = "\uFFFF";

/** Loaded on first use, since most input is UTF-8. Node 20's own decoder takes windows-1252 for Latin-1. */
export function iconv(): typeof Iconv {
  return require("iconv-lite");
}

export function isCodePage(name: string): boolean {
  return iconv().encodingExists(name);
}

/** The UTF-16 or UTF-32 form that a byte-order mark, or the zeros between ASCII letters, point to. */
export function wideEncodingOf(head: Buffer): string | undefined {
  const start = head.toString("hex", 0, 4);
  if (start === "fffe0000") return "utf-32le";
  if (start === "0000feff") return "utf-32be";
  if (start.startsWith("fffe")) return "utf-16le";
  if (start.startsWith("feff")) return "utf-16be";
  const letters = head.toString("latin1", 0, 16);
  if (/^(?:[\t-~]\0){8}/.test(letters)) return "utf-16le";
  return /^(?:\0[\t-~]){8}/.test(letters) ? "utf-16be" : undefined;
}

// Western text has its accents and signs alone or in pairs; other scripts give longer runs, or rare signs.
const WESTERN = /^(?:[^\uFFFD‚ƒ†‡ˆ¤¦¨¬¯¸]|[\p{L}°²³·«»“”’–\u00A0]{2}|[«»°\u00A0]\p{L}{2})$/u;

/** Reads UTF-8 where the bytes are that, and windows-1252 where they look like it. Others become UNDECODED. */
export function decodeUndeclared(bytes: Buffer): string {
  return bytes.toString("latin1").replace(/[\x80-\xff]+/g, (run) => {
    const runBytes = Buffer.from(run, "latin1");
    if (isUtf8(runBytes)) return runBytes.toString();
    const text = iconv().decode(runBytes, "windows-1252");
    return WESTERN.test(text) && !/[ƒˆ]/.test(text) ? text : UNDECODED;
  });
}
