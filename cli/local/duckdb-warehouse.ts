import { availableParallelism, totalmem } from "node:os";
import { sep } from "node:path";
import { type DuckDBConnection, DuckDBInstance, type DuckDBPreparedStatement, StatementType } from "@duckdb/node-api";
import type { Warehouse } from "../../functions/ports/warehouse";
import { LittoralError, messageOf } from "../../schemas/errors";
import { duckDb } from "../../schemas/sql/dialect";
import { type Page, type Row, rowsOf } from "../../schemas/sql/reader";
import { isEmptyWrite, type LoadWrite, statementOf, type Write } from "../../schemas/sql/writes";
import { columnTypeOf, plainValue } from "./duckdb-values";
import type { FolderObjects } from "./folder-objects";

const MEBIBYTE = 1024 * 1024;
const FIRST_MEMORY_LIMIT = 512 * MEBIBYTE;
const MOST_THREADS = 4;

export interface DuckDbOptions {
  /** A file, or `:memory:`. */
  path: string;
  objects: FolderObjects;
  /** A folder for what does not fit in memory, and for exports. */
  scratch: string;
  readOnly?: boolean;
}

const sql = duckDb;

/** DuckDB takes these characters in a path for wildcards. */
const literally = (path: string): string => path.replace(/[*?[]/g, "[$&]");

/** DuckDB's messages go on to quote the statement. */
function briefly(cause: unknown): LittoralError {
  const [summary = ""] = messageOf(cause).split(/\n+LINE \d+:/);
  return new LittoralError(
    summary
      .replace(/^Failed to extract statements: /, "")
      .replace(/Did you mean "[\w.]*(pg|duckdb|sqlite)_\w+"\?/, "SHOW TABLES lists the tables.")
      .replace(/\s*\n\s*/g, " ")
      .trim(),
    { cause },
  );
}

export class DuckDbWarehouse implements Warehouse {
  readonly sql = sql;
  sliceRows = 250_000;
  private memoryLimit = FIRST_MEMORY_LIMIT;
  private connections = 0;
  private hasGivenUp = false;

  private constructor(
    private instance: DuckDBInstance,
    private readonly options: DuckDbOptions,
  ) {}

  static async create(path: string): Promise<void> {
    (await DuckDBInstance.create(path)).closeSync();
  }

  static async open(options: DuckDbOptions): Promise<DuckDbWarehouse> {
    const { path, objects, scratch, readOnly } = options;
    const instance = await DuckDBInstance.create(path, {
      access_mode: readOnly ? "READ_ONLY" : "READ_WRITE",
      autoinstall_known_extensions: "false",
      autoload_known_extensions: "false",
      memory_limit: `${FIRST_MEMORY_LIMIT}B`,
      threads: String(Math.min(MOST_THREADS, availableParallelism())),
      temp_directory: `${scratch}${sep}spill-${process.pid}`,
    });
    const warehouse = new DuckDbWarehouse(instance, options);
    // No query reads or writes any other file, or reaches the network.
    const folders = [objects.pathOf("staged"), literally(objects.pathOf("staged")), scratch].map((folder) =>
      sql.text(folder + sep),
    );
    await warehouse.execute([
      "SET GLOBAL TimeZone = 'UTC'",
      "SET GLOBAL Calendar = 'gregorian'",
      `SET GLOBAL allowed_directories = [${folders.join(", ")}]`,
      "SET GLOBAL enable_external_access = false",
    ]);
    return warehouse;
  }

  query<T = Row>(select: string): Promise<T[]> {
    return this.connected(async (connection) => {
      const result = await connection.runAndReadAll(select);
      const columns = result
        .columnNames()
        .map((name, index) => ({ name, type: columnTypeOf(result.columnTypeId(index)) }));
      return rowsOf<T>({ columns, rows: result.getRows().map((row) => row.map(plainValue)) });
    });
  }

  async *scan(select: string): AsyncGenerator<Page> {
    const connection = await this.connect();
    try {
      // Not streamed: DuckDB ends a stream that fails midway as if it were complete.
      const result = await this.withEnoughMemory(connection, async () =>
        (await this.prepareReadOnly(connection, select)).run(),
      );
      const columns = result
        .deduplicatedColumnNames()
        .map((name, index) => ({ name, type: columnTypeOf(result.columnTypeId(index)) }));
      if (result.chunkCount === 0) yield { columns, rows: [] };
      for (let index = 0; index < result.chunkCount; index++) {
        yield {
          columns,
          rows: result
            .getChunk(index)
            .getRows()
            .map((row) => row.map(plainValue)),
        };
      }
    } catch (error) {
      throw briefly(error);
    } finally {
      this.disconnect(connection);
    }
  }

  write(writes: Write[]): Promise<void> {
    const statements = writes
      .filter((write) => !isEmptyWrite(write))
      .map((write) => (write.kind === "load" ? this.loadStatement(write) : statementOf(sql, write)));
    return this.execute(["BEGIN TRANSACTION", ...statements, "COMMIT"]);
  }

  /** Runs our own statements in order. */
  execute(statements: string[]): Promise<void> {
    return this.connected(async (connection) => {
      for (const statement of statements) await connection.run(statement);
    });
  }

  /** `path` lies in the scratch folder. */
  exportParquet(select: string, path: string): Promise<void> {
    return this.connected(async (connection) => {
      (await this.prepareReadOnly(connection, select)).destroySync();
      await connection.run(`COPY (SELECT * FROM query(${sql.text(select)})) TO ${sql.text(path)} (FORMAT parquet)`);
    }).catch((error: unknown) => Promise.reject(briefly(error)));
  }

  /** DuckDB refuses all work after a failed checkpoint, as on a full disk, until its file is opened anew. */
  async revive(): Promise<void> {
    if (!this.hasGivenUp) return;
    // A connection would keep the old instance's file open, and closing that later would drop the new one's lock.
    if (this.connections > 0) throw new LittoralError("the warehouse has failed, and is still in use");
    this.instance.closeSync();
    this.instance = (await DuckDbWarehouse.open(this.options)).instance;
    this.memoryLimit = FIRST_MEMORY_LIMIT;
    this.hasGivenUp = false;
  }

  close(): void {
    this.instance.closeSync();
  }

  private async prepareReadOnly(connection: DuckDBConnection, select: string): Promise<DuckDBPreparedStatement> {
    const refusal = new LittoralError("give one read-only query, such as SELECT or WITH");
    if (/^[\s;]*$/.test(select)) throw refusal;
    const statements = await connection.extractStatements(select);
    if (statements.count !== 1) throw refusal;
    await connection.run("BEGIN TRANSACTION READ ONLY");
    const statement = await statements.prepare(0);
    if (statement.statementType !== StatementType.SELECT) throw refusal;
    return statement;
  }

  private loadStatement({ table, objects }: LoadWrite): string {
    const paths = objects.map((name) => sql.text(literally(this.options.objects.pathOf(name))));
    const columns = table.columns.map(({ name, type }) => `${sql.text(name)}: ${sql.text(sql.type(type))}`);
    return `INSERT INTO ${sql.table(table.name)} BY NAME SELECT * FROM read_json([${paths.join(", ")}],
      format = 'newline_delimited', hive_partitioning = false, columns = {${columns.join(", ")}})`;
  }

  private connect(): Promise<DuckDBConnection> {
    if (this.hasGivenUp) throw new LittoralError("the warehouse could not be written; is the disk full?");
    this.connections++;
    return this.instance.connect().catch((error: unknown) => {
      this.connections--;
      throw error;
    });
  }

  private disconnect(connection: DuckDBConnection): void {
    connection.closeSync();
    this.connections--;
  }

  private async connected<T>(work: (connection: DuckDBConnection) => Promise<T>): Promise<T> {
    const connection = await this.connect();
    try {
      return await this.withEnoughMemory(connection, () => work(connection));
    } finally {
      // Closing rolls back a transaction that failed.
      this.disconnect(connection);
    }
  }

  /** The limit starts low, which keeps ordinary work small, and doubles for work that cannot do with it. */
  private async withEnoughMemory<T>(connection: DuckDBConnection, work: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await work();
      } catch (error) {
        this.hasGivenUp ||= /^(Failed to extract statements: )?FATAL Error/.test(messageOf(error));
        if (!/Out of Memory|failed to (pin|allocate)/.test(messageOf(error)) || this.memoryLimit * 2 > totalmem())
          throw error;
        this.memoryLimit *= 2;
        await connection.run("ROLLBACK").catch(() => undefined);
        await connection.run(`SET GLOBAL memory_limit = '${this.memoryLimit}B'`);
      }
    }
  }
}
