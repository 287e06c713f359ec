type Report = (fields: Record<string, string | number>, message: string) => void;

/** The part of the steps' log that sources use. */
export interface SourceLog {
  info: Report;
  warn: Report;
}
