import type { TableColumn } from "../../../schemas/tables/table";

export interface Measure {
  name: string;
  description: string;
  dax: string;
  format: string;
}

export interface ModelColumn extends TableColumn {
  /** Further TMDL properties, each a whole line. */
  properties?: string[];
}

export interface ModelTable {
  name: string;
  description: string;
  properties?: string[];
  columns: ModelColumn[];
  measures: Measure[];
  /** Lines of Power Query M. */
  query: string[];
}

/** Many rows of `from` to one of `to`, by a column that both have. */
export interface Relationship {
  from: string;
  to: string;
  column: string;
}

export interface Model {
  parameters: Record<string, string>;
  tables: ModelTable[];
  relationships: Relationship[];
}
