// Every request to the gateway goes through here.
//
// Beside a PLC, a Pico W serves two requests at a time. So there are two lanes, each with one
// request in flight: one for what the page polls, one for what the user asks for. A plain ESP32
// needs all its memory for one set-up request, so there the two become one.

import { sleep } from "./dom.js";
import { translateReply } from "./messages.js";
import { askForToken, authorization, hasToken, keepToken } from "./token.js";

const POLL_TIMEOUT_MS = 6000;
const REQUEST_TIMEOUT_MS = 125_000; // the gateway itself gives up after two minutes
const SILENT_AFTER_MS = 2000;
const LATEST_START_MS = 8000; // a command that has waited this long is dropped, never run late
const BUSY_TRIES = 5;
const BUSY_PAUSE_MS = 250;

// The gateway's error object. The page's own codes are "no-answer" and "cancelled".
export class ApiError extends Error {
  constructor(fields, status = 0) {
    super(fields.message);
    Object.assign(this, fields, { status });
  }
}

// Fires "answered" and "silent"; others add "status" and "time".
export const link = new EventTarget();

const report = (news) => link.dispatchEvent(new Event(news));

function makeLane() {
  let last = Promise.resolve();
  return (job) => {
    const result = last.then(job);
    last = result.catch(() => {});
    return result;
  };
}

const pollLane = makeLane();
let userLane = makeLane();

export function useOneLane() {
  userLane = pollLane;
}

async function exchange(path, options, timeoutMs) {
  const canceller = new AbortController();
  const timer = setTimeout(() => canceller.abort(), timeoutMs);
  let response, content;
  try {
    response = await fetch(path, { ...options, cache: "no-store", signal: canceller.signal });
    report("answered");
    const isJson = response.headers.get("Content-Type")?.includes("json");
    content = await (isJson && !(options.raw && response.ok) ? response.json() : response.blob());
  } catch {
    report("silent");
    const message =
      options.method === "GET"
        ? "the gateway did not answer"
        : "the gateway did not answer, so the outcome is unknown";
    throw new ApiError({ code: "no-answer", message });
  } finally {
    clearTimeout(timer);
  }
  const isUsersFile =
    response.ok && path.split("?")[0] === "/api/config" && options.method === "GET";
  if (!isUsersFile) translateReply(content);
  if (response.ok) return content;
  throw new ApiError(content.error ?? { message: `error ${response.status}` }, response.status);
}

// One try at a GET that will be repeated anyway. The reply's `askedMs` is when it went out.
export function poll(path) {
  return pollLane(async () => {
    const askedMs = performance.now();
    const timer = setTimeout(() => report("silent"), SILENT_AFTER_MS);
    link.addEventListener("answered", () => clearTimeout(timer), { once: true });
    return { ...(await exchange(path, { method: "GET" }, POLL_TIMEOUT_MS)), askedMs };
  });
}

// A 503 `busy` comes before the request is read. After `no-memory`, the gateway makes room. A full
// one closes a connection that the browser had opened ahead of need.
const isSafeToRepeat = ({ status, code }, method, tries) =>
  (status === 503 && code === "busy") ||
  (method === "GET" && ["no-memory", "no-answer"].includes(code) && tries === 1);

function send(path, options) {
  const queuedMs = performance.now();
  return userLane(async () => {
    for (let tries = 1; ; tries++) {
      if (options.method !== "GET" && performance.now() - queuedMs > LATEST_START_MS) {
        throw new ApiError({ code: "busy", message: "the gateway was busy, so nothing was done" });
      }
      try {
        return await exchange(path, options, options.timeoutMs ?? REQUEST_TIMEOUT_MS);
      } catch (error) {
        if (!isSafeToRepeat(error, options.method, tries) || tries === BUSY_TRIES) throw error;
      }
      await sleep(BUSY_PAUSE_MS * tries);
    }
  });
}

// Set-up mode's say in a request: `before` it, and `afterNoMemory`, which is true to send it again.
export const lender = {};

// `body` is a value for JSON, or a Blob.
// Options: `timeoutMs`; `raw`, to be given a Blob; `quietly`, never to ask the user anything.
export async function request(method, path, body, options) {
  if (!(body instanceof Blob)) body = JSON.stringify(body);
  await lender.before?.(method, path);
  for (;;) {
    const sentToken = hasToken();
    const headers = sentToken ? { Authorization: authorization() } : {};
    try {
      return await send(path, { ...options, method, headers, body });
    } catch (error) {
      const mayBorrow = error.code === "no-memory" && !options?.quietly;
      if (mayBorrow && (await lender.afterNoMemory?.(method, path))) continue;
      if (error.status !== 401) throw error;
    }
    keepToken(null);
    if (options?.quietly || !(await askForToken(sentToken))) {
      throw new ApiError({ code: "cancelled", message: "this needs the token" });
    }
  }
}

export const get = (path, options) => request("GET", path, undefined, options);
export const post = (path, body, options) => request("POST", path, body, options);
