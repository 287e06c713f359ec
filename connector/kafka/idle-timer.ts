// KafkaJS 2.2.4 sets a timer with a negative delay after each look at its queue of requests, even an empty one.
// An idle connection then wakes the process a thousand times a second, and Node 24 prints a warning.
interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests(): void;
}

const queue: RequestQueue = require("kafkajs/src/network/requestQueue").prototype;
const schedule = queue.scheduleCheckPendingRequests;

export function quietenIdleTimer(): void {
  queue.scheduleCheckPendingRequests = function (this: RequestQueue): void {
    if (this.pending.length > 0) schedule.call(this);
  };
}
