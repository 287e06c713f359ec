// Makes readings for the meters feed, remembers which were acknowledged, and judges what a store holds afterwards.
// It imports nothing of the pipeline, so that it cannot share a mistake with it.
import { type Random, seededRandom } from "./random";

export interface MeterReading {
  device_id: string;
  timestamp: string;
  /** No two values are alike, so a value tells which version won. */
  usage: number;
  /** Follows from `usage`, which shows a row that was mixed from two. */
  flow_rate: number;
}

export interface Delivery {
  readings: MeterReading[];
  /** Call this once the attempt is over. Readings that were not acknowledged may be stored or not. */
  settle(wasAcknowledged: boolean): void;
}

export interface Finding {
  kind: "lost" | "stale" | "doubled" | "invented" | "damaged";
  reading: string;
}

interface History {
  /** The last acknowledged value, then every value tried since. */
  allowed: number[];
  isAcknowledged: boolean;
  isInFlight: boolean;
}

const METERS = 20;
const FIRST_SECOND = Date.UTC(2024, 4, 27) / 1000;

const checksum = (usage: number) => (usage * 7919) % 1009;

function identity(serial: number) {
  const second = FIRST_SECOND + Math.floor(serial / METERS);
  return { device_id: `wm${serial % METERS}`, timestamp: new Date(second * 1000).toISOString().replace(".000", "") };
}

function serialOf({ device_id, timestamp }: MeterReading) {
  const meter = Number(/^wm(\d+)$/.exec(device_id)?.[1]);
  const seconds = Date.parse(timestamp) / 1000 - FIRST_SECOND;
  return meter < METERS && Number.isInteger(seconds) ? seconds * METERS + meter : -1;
}

export class Judge {
  /** Gives the rows that `findings` takes. */
  static select(table = "meters_readings") {
    return `SELECT device_id, observed_at AS timestamp, usage, flow_rate FROM ${table}`;
  }

  /** How many readings have been acknowledged, corrections and repeats included. */
  acknowledged = 0;
  private readonly histories: History[] = [];
  private readonly random: Random;
  private lastValue = 0;

  constructor(seed: string | number) {
    this.random = seededRandom(`judge ${seed}`);
  }

  /** Mostly new readings, with some corrections and repeats of those whose deliveries are over. */
  next(count: number): Delivery {
    const serials = Array.from({ length: count }, () => this.claim());
    const readings = serials.map((serial) => {
      const { allowed } = this.histories[serial]!;
      const usage = allowed.length > 0 && this.random.share() < 0.5 ? allowed.at(-1)! : ++this.lastValue;
      allowed.push(usage);
      return { ...identity(serial), usage, flow_rate: checksum(usage) };
    });
    const settle = (wasAcknowledged: boolean) => {
      for (const history of serials.map((serial) => this.histories[serial]!)) {
        history.isInFlight = false;
        if (wasAcknowledged) Object.assign(history, { isAcknowledged: true, allowed: history.allowed.slice(-1) });
      }
      if (wasAcknowledged) this.acknowledged += count;
    };
    return { readings, settle };
  }

  /** Empty if every acknowledged reading is there once, with its latest value, and nothing is invented. */
  findings(rows: Iterable<MeterReading>): Finding[] {
    const findings: Finding[] = [];
    const seen = new Set<number>();
    for (const row of rows) {
      const serial = serialOf(row);
      const kind = seen.has(serial) && serial >= 0 ? "doubled" : this.faultIn(row, this.histories[serial]);
      if (kind) findings.push({ kind, reading: JSON.stringify(row) });
      seen.add(serial);
    }
    this.histories.forEach(({ isAcknowledged }, serial) => {
      if (isAcknowledged && !seen.has(serial))
        findings.push({ kind: "lost", reading: JSON.stringify(identity(serial)) });
    });
    return findings;
  }

  /** Flow has resumed if, with no help, a new delivery is acknowledged and the store comes to hold all that it should. */
  async verdict(
    deliver: (readings: MeterReading[]) => Promise<boolean>,
    read: () => Promise<Iterable<MeterReading>>,
    patience = 60_000,
  ): Promise<string[]> {
    const deadline = Date.now() + patience;
    const pause = () => new Promise((resolve) => setTimeout(resolve, 250));
    for (let isThrough = false; !isThrough; await pause()) {
      const probe = this.next(10);
      isThrough = await deliver(probe.readings);
      probe.settle(isThrough);
      if (!isThrough && Date.now() > deadline) return ["flow did not resume: no delivery is acknowledged"];
    }
    for (; ; await pause()) {
      const findings = this.findings(await read());
      if (findings.length > 0 && Date.now() <= deadline) continue;
      return [...new Set(findings.map(({ kind }) => kind))].map((kind) => {
        const ofKind = findings.filter((finding) => finding.kind === kind);
        return `${ofKind.length} ${kind}, such as ${ofKind[0]!.reading}`;
      });
    }
  }

  private claim() {
    const earlier = this.random.below(this.histories.length);
    const isRevisit = this.random.share() < 0.15 && this.histories[earlier]?.isInFlight === false;
    const serial = isRevisit ? earlier : this.histories.length;
    this.histories[serial] ??= { allowed: [], isAcknowledged: false, isInFlight: false };
    this.histories[serial].isInFlight = true;
    return serial;
  }

  private faultIn({ usage, flow_rate }: MeterReading, history: History | undefined): Finding["kind"] | undefined {
    if (!history) return "invented";
    if (typeof usage !== "number" || flow_rate !== checksum(usage)) return "damaged";
    return history.allowed.includes(usage) ? undefined : "stale";
  }
}

export function asCsv(readings: MeterReading[]) {
  return ["device_id,timestamp,usage,flow_rate", ...readings.map((row) => Object.values(row).join(",")), ""].join("\n");
}

export function asJsonLines(readings: MeterReading[]) {
  return readings.map((row) => `${JSON.stringify(row)}\n`).join("");
}
