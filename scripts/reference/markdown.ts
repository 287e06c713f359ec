export const GENERATED = "<!-- Written by `npm run generate`. -->";

export function table(header: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  return [line(header), `|${"---|".repeat(header.length)}`, ...rows.map(line)].join("\n");
}

export function page(...blocks: string[]): string {
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}
