// One writer at a time: an object in the bucket, taken and renewed under generation preconditions.
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Bucket } from "@google-cloud/storage";
import { LittoralError } from "../../schemas/errors";
import { MILLISECOND, MINUTE, type Micros, SECOND } from "../../schemas/time";
import type { ObjectStore } from "../ports/objects";
import { attempt, NOT_FOUND, PRECONDITION_FAILED, unless } from "./errors";
import type { GcsObjects } from "./gcs-objects";

export const LEASE_OBJECT = "state/lease.json";

const DEFAULT_TERM: Micros = 20 * MINUTE;
const RETRY_AFTER: Micros = 2 * SECOND;
/** Shares of the term. BigQuery takes a while to stop a job, so the last part is never used. */
const RENEW_AFTER = 0.1;
const USABLE = 0.85;

export interface LeaseOptions {
  /** `skip` gives undefined while another holds the lease. `wait` tries until it is free. */
  whenBusy: "skip" | "wait";
  /** How long a holder that has died keeps others out. A BigQuery job gets at least three quarters of it. */
  term?: Micros;
  /** Called once, if there is a wait. */
  onWait?(): void;
}

export interface Lease {
  /** The bucket, refusing every change once the lease has run out. */
  objects: ObjectStore;
  /** Renews the lease if that is due, and gives the time within which a write must end. Fails if it has run out. */
  timeLeft(): Promise<Micros>;
  /** Says that a write may still be running, so the lease allows no other, and is left to run out. */
  abandon(): void;
}

export class LeaseLostError extends LittoralError {
  override readonly name = "LeaseLostError";

  constructor() {
    super("this refresh lost its lease, so it stopped; the next one carries on from here");
  }
}

interface Holding {
  generation: string;
  holder: unknown;
  hasRunOut: boolean;
}

const now = (): Micros => Date.now() * MILLISECOND;

class BucketLease {
  private readonly holder = randomUUID();
  private generation = "0";
  private renewedAt: Micros = 0;
  private renewal?: Promise<boolean>;
  private isAbandoned = false;

  constructor(
    private readonly bucket: Bucket,
    private readonly term: Micros,
  ) {}

  async take(): Promise<boolean> {
    const holding = await this.holding();
    return (!holding || holding.hasRunOut) && this.put(holding?.generation ?? "0");
  }

  async timeLeft(): Promise<Micros> {
    const left = (): Micros => this.renewedAt + this.term * USABLE - now();
    if (left() > 0 && now() - this.renewedAt > this.term * RENEW_AFTER) {
      this.renewal ??= this.put(this.generation).finally(() => {
        this.renewal = undefined;
      });
      if (!(await this.renewal)) this.renewedAt = 0;
    }
    if (left() <= 0 || this.isAbandoned) throw new LeaseLostError();
    return left();
  }

  abandon(): void {
    this.isAbandoned = true;
  }

  async release(): Promise<void> {
    if (this.isAbandoned) return;
    const holding = await this.holding();
    if (!holding || holding.holder !== this.holder) return;
    const deletion = this.bucket.file(LEASE_OBJECT).delete({ ifGenerationMatch: holding.generation });
    await attempt("hand back the refresh lease", unless([NOT_FOUND, PRECONDITION_FAILED], deletion));
  }

  /** Both times are the service's, so a wrong clock on this machine cannot take a live lease. */
  private async holding(): Promise<Holding | undefined> {
    const lookup = unless([NOT_FOUND], this.bucket.file(LEASE_OBJECT).getMetadata());
    const [object, response] = (await attempt("read the refresh lease", lookup)) ?? [];
    if (!object) return undefined;
    const answeredAt = Date.parse(response?.headers.date ?? "") || Date.now();
    const age = (answeredAt - Date.parse(String(object.timeCreated))) * MILLISECOND;
    const term = Number(object.metadata?.term) || this.term;
    return { generation: String(object.generation), holder: object.metadata?.holder, hasRunOut: age > term };
  }

  private async put(ifGenerationMatch: string): Promise<boolean> {
    const sentAt = now();
    const file = this.bucket.file(LEASE_OBJECT);
    const metadata = { holder: this.holder, term: String(this.term) };
    const options = { resumable: false, metadata: { metadata }, preconditionOpts: { ifGenerationMatch } };
    await attempt(
      "take the refresh lease",
      unless([PRECONDITION_FAILED], file.save(JSON.stringify(metadata), options)),
    );

    // A write whose answer was lost is refused when it is retried, so only the object can say who won.
    const holding = await this.holding();
    if (!holding || holding.holder !== this.holder || holding.generation === ifGenerationMatch) return false;
    this.generation = holding.generation;
    this.renewedAt = sentAt;
    return true;
  }
}

function guarded(objects: ObjectStore, lease: BucketLease): ObjectStore {
  return {
    read: (name) => objects.read(name),
    stream: (name) => objects.stream(name),
    exists: (name) => objects.exists(name),
    list: (prefix) => objects.list(prefix),
    write: (name, body) => lease.timeLeft().then(() => objects.write(name, body)),
    copy: (from, to) => lease.timeLeft().then(() => objects.copy(from, to)),
    delete: (name) => lease.timeLeft().then(() => objects.delete(name)),
  };
}

/** Runs `work` as the bucket's only refresh. It should use `lease.objects`, and give the lease to its warehouse. */
export async function withLease<T>(
  objects: GcsObjects,
  { whenBusy, term = DEFAULT_TERM, onWait }: LeaseOptions,
  work: (lease: Lease) => Promise<T>,
): Promise<T | undefined> {
  const lease = new BucketLease(objects.bucket, term);
  for (let tries = 0; !(await lease.take()); tries++) {
    if (whenBusy === "skip") return undefined;
    if (tries === 0) onWait?.();
    await sleep(RETRY_AFTER / MILLISECOND);
  }
  try {
    return await work({
      objects: guarded(objects, lease),
      timeLeft: () => lease.timeLeft(),
      abandon: () => lease.abandon(),
    });
  } finally {
    // A lease that cannot be handed back runs out by itself, and the work's own outcome matters more.
    await lease.release().catch(() => undefined);
  }
}
