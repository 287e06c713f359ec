// The Power Query that fills the model's tables.
import { namesOf, type Table } from "../../../schemas/tables/table";
import { mList, mText } from "../quoting";

/** BigQuery, or the folder that `littoral export` writes. */
export type DataSource = { kind: "bigquery"; project: string; dataset: string } | { kind: "parquet"; folder: string };

export interface TableQuery {
  table: Table;
  isView?: boolean;
  /** Keeps only this feed's rows of a table that all feeds share. */
  feed?: string;
}

type Step = [name: string, expression: string];

export function parametersOf(source: DataSource): Record<string, string> {
  if (source.kind === "parquet") return { ParquetFolder: source.folder };
  return { ProjectId: source.project, DatasetId: source.dataset, BillingProjectId: source.project };
}

function readingSteps(source: DataSource, { table, isView }: TableQuery): Step[] {
  if (source.kind === "parquet") {
    return [["Rows", `Parquet.Document(File.Contents(ParquetFolder & ${mText(`\\${table.name}.parquet`)}))`]];
  }
  return [
    ["Source", "GoogleBigQuery.Database([BillingProject = BillingProjectId])"],
    ["Project", "Source{[Name = ProjectId]}[Data]"],
    ["Dataset", 'Project{[Name = DatasetId, Kind = "Schema"]}[Data]'],
    ["Rows", `Dataset{[Name = ${mText(table.name)}, Kind = ${mText(isView ? "View" : "Table")}]}[Data]`],
  ];
}

// The model has no type with a zone, and Power Query would convert to that of whichever machine refreshes it.
const TO_UTC = "each if _ is datetimezone then DateTimeZone.RemoveZone(DateTimeZone.ToUtc(_)) else _";

export function tableQuery(source: DataSource, query: TableQuery): string[] {
  const { table, feed } = query;
  const steps = readingSteps(source, query);
  const add = (name: string, operation: string, argument: string): void => {
    steps.push([name, `${operation}(${steps.at(-1)?.[0]}, ${argument})`]);
  };
  if (feed !== undefined) add("OfFeed", "Table.SelectRows", `each [feed] = ${mText(feed)}`);
  add("Columns", "Table.SelectColumns", mList(namesOf(table.columns).map(mText)));
  const instants = namesOf(table.columns.filter(({ type }) => type === "TIMESTAMP"));
  const conversions = instants.map((name) => mList([mText(name), TO_UTC, "type nullable datetime"]));
  if (conversions.length > 0) add("InUtc", "Table.TransformColumns", mList(conversions));

  const lines = steps.map(([name, expression], index) => `    ${name} = ${expression}${steps[index + 1] ? "," : ""}`);
  return ["let", ...lines, "in", `    ${steps.at(-1)?.[0]}`];
}
