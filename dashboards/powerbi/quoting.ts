// Tables, columns and measures are named only with a feed file's identifiers. Its free text passes through here.

const BREAKS_A_LINE = /[\p{Cc}\p{Zl}\p{Zp}]+/gu;

export function oneLine(text: string): string {
  return text.replace(BREAKS_A_LINE, " ").trim();
}

/** A name in TMDL, a table in DAX, or text in a report's literal. */
export function singleQuoted(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** Text in Power Query's M, where `#(` starts an escape. TMDL, which holds it, ends at line breaks and backticks. */
export function mText(text: string): string {
  const escaped = text.replace(
    /#(?=\()|[`\p{Cc}\p{Zl}\p{Zp}]/gu,
    (character) => `#(${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")})`,
  );
  return `"${escaped.replaceAll('"', '""')}"`;
}

export function mList(items: string[]): string {
  return `{${items.join(", ")}}`;
}

export function daxColumn(table: string, column: string): string {
  return `${singleQuoted(table)}[${column}]`;
}
