import { codeOf, LittoralError } from "../../schemas/errors";
import { type Dialect, googleSql } from "../../schemas/sql/dialect";
import { type Page, type Row, rowsOf } from "../../schemas/sql/reader";
import { isEmptyWrite, type SqlWrite, type Write } from "../../schemas/sql/writes";
import { MILLISECOND } from "../../schemas/time";
import type { Warehouse } from "../ports/warehouse";
import { BigQueryApi, type DatasetAddress, uniqueJobId } from "./bigquery/api";
import { Landings } from "./bigquery/landing";
import { transactionOf, writesToLand } from "./bigquery/script";
import { pageOf } from "./bigquery/values";
import { attempt, CloudError } from "./errors";
import type { GcsObjects } from "./gcs-objects";
import type { Lease } from "./lease";

export interface BigQueryOptions extends DatasetAddress {
  /** The bucket that `load` writes name. */
  objects: GcsObjects;
  /** Every job that writes then ends within it. */
  lease?: Lease;
  /** An emulator's address. Default: LITTORAL_BIGQUERY_ENDPOINT. */
  endpoint?: string;
}

/** A dataset whose tables Pulumi has made. Connects at the first call. */
export class BigQueryWarehouse implements Warehouse {
  readonly sql: Dialect;
  readonly sliceRows = Infinity;
  private readonly api: BigQueryApi;

  constructor(private readonly options: BigQueryOptions) {
    this.sql = googleSql(`${options.project}.${options.dataset}`);
    this.api = new BigQueryApi(options, options.endpoint ?? process.env.LITTORAL_BIGQUERY_ENDPOINT);
  }

  async query<T = Row>(select: string): Promise<T[]> {
    // A long spell of reading keeps the lease alive too.
    await this.options.lease?.timeLeft();
    const pages: T[][] = [];
    for await (const page of this.pages(select)) pages.push(rowsOf<T>(page));
    return pages.flat();
  }

  async *scan(select: string): AsyncGenerator<Page> {
    const type = await attempt("run the query", this.api.statementType(select));
    if (type !== "SELECT") throw new LittoralError("only one read-only query is allowed, such as SELECT");
    yield* this.pages(select);
  }

  async write(writes: Write[]): Promise<void> {
    const wanted = writes.filter((write) => !isEmptyWrite(write));
    if (wanted.length === 0) return;
    const landings = new Landings(this.api, this.options.objects, () => this.jobLimits());
    await this.commit(transactionOf(this.sql, await this.landed(wanted, landings)));
    await landings.remove();
  }

  private async *pages(select: string): AsyncGenerator<Page> {
    try {
      for await (const results of this.api.results(select)) yield pageOf(results);
    } catch (cause) {
      throw new CloudError("run the query", cause);
    }
  }

  /** The same writes, with an insert from its landing tables in the place of each that needs them. */
  private async landed(writes: Write[], landings: Landings): Promise<SqlWrite[]> {
    const inserts = writesToLand(this.sql, writes).map(async (write): Promise<[Write, SqlWrite]> => {
      const selects = (await landings.land(write)).map((table) => `SELECT * FROM ${this.sql.table(table)}`);
      return [write, { kind: "insert", table: write.table, select: selects.join(" UNION ALL ") }];
    });
    // After a failure the other loads are still awaited, since a function's work must end before it answers.
    await Promise.allSettled(inserts);
    const replacements = new Map(await Promise.all(inserts));
    return writes.map((write) => replacements.get(write) ?? (write as SqlWrite));
  }

  private async commit(script: string): Promise<void> {
    const configuration = { query: { query: script, useLegacySql: false }, ...(await this.jobLimits()) };
    const action = "write to BigQuery";
    const giveUp = (cause: unknown, mayBeRunning: boolean): never => {
      if (mayBeRunning) this.options.lease?.abandon();
      throw new CloudError(action, cause);
    };
    const started = await this.api
      .startJob(uniqueJobId(), configuration)
      .catch((cause: unknown) => giveUp(cause, !isRefusal(cause)));
    const { status } = await this.api.finished(started).catch((cause: unknown) => giveUp(cause, true));
    if (status?.errorResult) throw new CloudError(action, status.errorResult);
  }

  private async jobLimits(): Promise<{ jobTimeoutMs?: string }> {
    const left = await this.options.lease?.timeLeft();
    return left === undefined ? {} : { jobTimeoutMs: String(Math.ceil(left / MILLISECOND)) };
  }
}

/** BigQuery answered that it will not start the job. After any other fault, it may have. */
function isRefusal(error: unknown): boolean {
  return [400, 401, 403, 404].includes(Number(codeOf(error)));
}
