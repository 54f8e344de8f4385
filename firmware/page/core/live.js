// Polling that rests while the page is hidden, and values that are withdrawn once they are old.

import { ApiError, poll } from "./api.js";
import { sleep } from "./dom.js";

// Counted from the request, so no delay on the way can hide. The promise to users is 2 s.
const FRESH_MS = 1800;
const LEAST_REST_MS = 100;

const expiries = new Set();

// A sleeping phone stops its timers, and would wake showing the old weight.
document.addEventListener("visibilitychange", () => expiries.forEach((expire) => expire()));

async function untilVisible() {
  while (document.hidden) {
    await new Promise((wake) =>
      document.addEventListener("visibilitychange", wake, { once: true }),
    );
  }
}

// Hands the replies to `path` (a text, or a function that gives one) to `show`, until `signal`.
// Unless it is `urgent`, a slow board gets a rest as long as its work.
export async function repeat(signal, everyMs, path, show, urgent = false) {
  for (await untilVisible(); !signal.aborted; await untilVisible()) {
    const startedMs = performance.now();
    try {
      const reply = await poll(path.call ? path() : path);
      if (!signal.aborted) show(reply);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
    }
    const tookMs = performance.now() - startedMs;
    await sleep(Math.max(everyMs - tookMs, urgent ? LEAST_REST_MS : tookMs));
  }
}

// A `repeat` that can be stopped, and started again with another path. It ends with `signal`.
export function follower(signal, everyMs, show) {
  let run;
  const stop = () => run?.abort();
  signal.addEventListener("abort", stop);

  function start(path) {
    stop();
    run = new AbortController();
    if (!signal.aborted) repeat(run.signal, everyMs, path, show);
  }
  return { start, stop };
}

// For replies with weights: `show` sees each with `fresh` true, and again once that has ended.
// By then a newer reply has usually replaced it, and `latest` is false.
export function live(signal, everyMs, path, show) {
  let latest;

  function take(reply) {
    const leftMs = reply.askedMs + FRESH_MS - performance.now();
    const expire = () => {
      if (!expiries.delete(expire) || signal.aborted) return;
      reply.fresh = false;
      show(reply, reply === latest);
    };
    latest = reply;
    reply.fresh = leftMs > 0 && !document.hidden;
    if (reply.fresh) {
      expiries.add(expire);
      setTimeout(expire, leftMs);
    }
    show(reply, true);
  }

  repeat(signal, everyMs, path, take, true);
}
