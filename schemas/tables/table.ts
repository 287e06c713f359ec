/** TIMESTAMP is an instant; DATETIME is a wall-clock time. */
export type ColumnType = "STRING" | "FLOAT64" | "INT64" | "BOOL" | "DATE" | "DATETIME" | "TIMESTAMP";

/** Every column is nullable, so that BigQuery can add one in place. */
export interface TableColumn {
  name: string;
  type: ColumnType;
  description: string;
}

export interface Table {
  name: string;
  description: string;
  columns: TableColumn[];
  clusterBy: string[];
}

export interface View extends Table {
  select: string;
}

export function column(name: string, type: ColumnType, description: string): TableColumn {
  return { name, type, description };
}

export function namesOf(columns: readonly { name: string }[]): string[] {
  return columns.map(({ name }) => name);
}
