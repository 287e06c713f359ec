// The faults of a stack, in three lanes that run side by side. Each puts readings at risk, and says whether it struck.
import { setTimeout as sleep } from "node:timers/promises";
import type { FunctionName } from "../../functions/entry/variables";
import { crashService, resumeService, stopService } from "../services/harness/services";
import type { DeliveryFaults } from "../services/rehearsal/deliveries";
import type { Call, Mishap } from "../services/rehearsal/gates";
import type { Spoiler, StackUnderTest } from "./cloud-stack";
import type { Random } from "./random";

export interface Turn {
  stack: StackUnderTest;
  random: Random;
  readings: number;
  /** How often this fault has missed. Each miss makes it strike earlier. */
  misses: number;
}

type Step = (turn: Turn) => Promise<unknown>;
type Fault = (turn: Turn) => Promise<boolean>;
type Strike = (turn: Turn, call: Call) => ReturnType<Spoiler>;

const relaying: Step = async ({ stack, readings }) => {
  await stack.fillKafka(readings);
  await stack.rehearsal.runJob("relay");
};
const delivering: Step = async ({ stack, readings }) => {
  await stack.routes.pubsub.send(readings);
  await stack.deliver();
};
const uploading: Step = async ({ stack, readings }) => {
  await stack.routes.upload.send(readings);
  await stack.deliver();
};
const refreshing: Step = async (turn) => {
  await uploading(turn);
  await turn.stack.refresh();
};

/** The step that makes a function work, and about how many calls it then makes to the services that are spoilt. */
const TARGETS = {
  relay: { step: relaying, calls: 1, services: ["pubsub"] },
  stage: { step: delivering, calls: 5, services: ["storage"] },
  refresh: { step: refreshing, calls: 50, services: ["storage", "bigquery"] },
};

async function spoiling(turn: Turn, spoiler: Spoiler, step: Step) {
  turn.stack.spoilers.add(spoiler);
  await step(turn).finally(() => turn.stack.spoilers.delete(spoiler));
}

/** Strikes at one of a function's calls to Google. */
function atSomeCall(name: keyof typeof TARGETS, strike: Strike): Fault {
  const { step, calls, services } = TARGETS[name];
  return async (turn) => {
    let left = 1 + turn.random.below(calls >> turn.misses);
    const isChosen = ({ caller, service }: Call) => caller === name && services.includes(service) && --left === 0;
    await spoiling(turn, (call) => (isChosen(call) ? strike(turn, call) : undefined), step);
    return left <= 0;
  };
}

const answer = (mishap: Mishap) => () => mishap;

/** The call that the function dies in takes effect, or does not. */
const kill: Strike = async ({ stack, random }, { caller }) => {
  await stack.rehearsal.functions[caller as FunctionName].kill();
  return random.pick(["lose-reply", 503] as const);
};

async function withDeliveryFaults(turn: Turn, faults: DeliveryFaults) {
  Object.assign(turn.stack.rehearsal.faults, faults);
  await delivering(turn);
  Object.assign(turn.stack.rehearsal.faults, { deliveries: undefined, losesAcknowledgement: undefined });
}

function rearranged(change: <T>(waiting: T[], random: Random) => T[]): Fault {
  return async (turn) => {
    let hasStruck = false;
    await withDeliveryFaults(turn, {
      deliveries(_, waiting) {
        const sent = change(waiting, turn.random);
        hasStruck ||= sent.length !== waiting.length || sent.some((delivery, place) => delivery !== waiting[place]);
        return sent;
      },
    });
    return hasStruck;
  };
}

export function shuffled<T>(items: T[], random: Random) {
  const left = [...items];
  return items.map(() => left.splice(random.below(left.length), 1)[0]!);
}

/** Interrupts the flow from MQTT to Kafka at a moment when messages are under way. */
function whileBridging(interrupt: (stack: StackUnderTest) => Promise<unknown>): Fault {
  return async ({ stack, random, readings }) => {
    await Promise.all([stack.routes.mqtt.send(readings), sleep(random.below(30)).then(() => interrupt(stack))]);
    return true;
  };
}

const STREAM: Record<string, Fault> = {
  "Mosquitto stopped": whileBridging(() => stopService("mosquitto").then(() => resumeService("mosquitto"))),
  "bridge killed": whileBridging(({ bridge }) => bridge.kill().then(() => bridge.start())),
  "relay killed": atSomeCall("relay", kill),
  "429 to relay": atSomeCall("relay", answer(429)),
  "503 to relay": atSomeCall("relay", answer(503)),
  "a reply to relay dropped": atSomeCall("relay", answer("lose-reply")),

  async "Kafka killed between a publish and its commit"(turn) {
    const hasStruck = await atSomeCall("relay", () => crashService("kafka").then(() => undefined))(turn);
    await turn.stack.routes.mqtt.send(turn.readings);
    await resumeService("kafka");
    return hasStruck;
  },

  async "two relays at once"({ stack, readings }) {
    await stack.fillKafka(readings);
    await Promise.all([stack.rehearsal.runJob("relay"), stack.rehearsal.runJob("relay")]);
    return true;
  },
};

const DELIVERY: Record<string, Fault> = {
  "stage killed": atSomeCall("stage", kill),
  "429 to stage": atSomeCall("stage", answer(429)),
  "503 to stage": atSomeCall("stage", answer(503)),
  "a reply to stage dropped": atSomeCall("stage", answer("lose-reply")),
  "deliveries repeated": rearranged((waiting) => [...waiting, ...waiting]),
  "deliveries reordered": rearranged(shuffled),
  // What is dropped comes again after later messages, so a correction overtakes its reading.
  "deliveries dropped": rearranged((waiting, random) => waiting.filter(() => random.share() < 0.3)),

  async "acknowledgements dropped"(turn) {
    let lost = 0;
    await withDeliveryFaults(turn, { losesAcknowledgement: () => turn.random.share() < 0.7 && ++lost > 0 });
    return lost > 0;
  },

  async "index killed"(turn) {
    const { functions, outputs } = turn.stack.rehearsal;
    await functions.index.start();
    const earlier = functions.index.requests.length;
    let killing: Promise<void> | undefined;
    await withDeliveryFaults(turn, {
      deliveries(subscription, waiting) {
        if (subscription !== outputs.feeds.meters!.subscriptions.index.name) return waiting;
        killing ??= sleep(turn.random.below(50 >> turn.misses)).then(() => functions.index.kill());
        return waiting;
      },
    });
    await killing;
    return functions.index.requests.slice(earlier).some(({ status }) => status === 0);
  },

  async "Elasticsearch stopped"(turn) {
    await Promise.all([delivering(turn), stopService("search")]);
    await delivering(turn);
    const hasRefreshed = await turn.stack.refresh();
    await resumeService("search");
    return !hasRefreshed;
  },
};

const REFRESH: Record<string, Fault> = {
  "refresh killed": atSomeCall("refresh", kill),
  "429 to refresh": atSomeCall("refresh", answer(429)),
  "503 to refresh": atSomeCall("refresh", answer(503)),
  "a reply to refresh dropped": atSomeCall("refresh", answer("lose-reply")),

  // The emulator would come back empty, so it stays up, and every connection to it is cut until a step has failed.
  async "the warehouse cut off"(turn) {
    const { logs } = turn.stack.rehearsal.functions.refresh;
    let left = 1 + turn.random.below(6 >> turn.misses);
    let since = 0;
    const hasFailed = () => logs.slice(since).some(({ severity }) => severity === "ERROR");
    const cut: Spoiler = ({ service }) => {
      if (service !== "bigquery" || --left > 0) return undefined;
      if (left === 0) since = logs.length;
      if (hasFailed()) return undefined;
      throw new Error("the warehouse is down");
    };
    await spoiling(turn, cut, refreshing);
    return left <= 0;
  },

  async "two refreshes at once"(turn) {
    const { logs } = turn.stack.rehearsal.functions.refresh;
    const earlier = logs.length;
    await uploading(turn);
    await turn.stack.refresh(2);
    return logs.slice(earlier).some(({ message }) => message.includes("another refresh holds the lease"));
  },
};

export const CLOUD_LANES = [STREAM, DELIVERY, REFRESH];
