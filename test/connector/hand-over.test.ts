import { HandOver } from "../../connector/hand-over";
import { collectingSink, gate, sourceRecord, textsOf, until } from "../support/streams";

function handOverTo(sink) {
  const acknowledged: string[] = [];
  const onFailure = jest.fn();
  const handOver = new HandOver<string>(sink, (receipts) => void acknowledged.push(...receipts), onFailure);
  const add = (text: string, receipt = text) => handOver.add([sourceRecord(text)], receipt);
  return { handOver, add, acknowledged, onFailure };
}

it("acknowledges in order after each send, and gathers what arrives meanwhile", async () => {
  const stall = gate();
  const started = jest.fn(() => stall.opened);
  const sink = collectingSink(started);
  const { handOver, add, acknowledged } = handOverTo(sink);
  add("a");
  await until(() => started.mock.calls.length > 0);

  add("b");
  handOver.add([], "tombstone");
  add("c");
  const early = [...acknowledged];
  stall.open();
  await handOver.drain();

  expect(early).toEqual([]);
  expect(sink.sends.map(textsOf)).toEqual([["a"], ["b", "c"]]);
  expect(acknowledged).toEqual(["a", "b", "tombstone", "c"]);
});

it("acknowledges nothing after a failed send, not even what would succeed", async () => {
  const sink = collectingSink(jest.fn().mockRejectedValueOnce(new Error("down")));
  const { handOver, add, acknowledged, onFailure } = handOverTo(sink);
  add("a");
  await until(() => onFailure.mock.calls.length > 0);

  add("b");

  await expect(handOver.drain()).rejects.toThrow("down");
  expect([acknowledged, sink.sends]).toEqual([[], []]);
});

it("has no room while it holds 8 MB", async () => {
  const { handOver, add } = handOverTo(collectingSink());

  add("x".repeat(8_000_000), "large");

  expect(handOver.isFull).toBe(true);
  await handOver.room();
  expect(handOver.isFull).toBe(false);
});
