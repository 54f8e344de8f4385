// A board has no clock of its own. Without a time server, it gets the time from this browser.

import { link, post } from "../../core/api.js";
import { hasToken } from "../../core/token.js";

const TOLERANCE_MS = 10_000;

let unknown = false;
let corrected = false; // only once, or two browsers that disagree would take turns

export async function giveTime(options) {
  await post(
    "/api/time",
    { unix_s: Math.round(Date.now() / 1000) },
    { timeoutMs: 10_000, ...options },
  );
  unknown = false;
  link.dispatchEvent(new Event("time"));
}

export const giveTimeIfUnknown = () => unknown && giveTime();

// Called with every status. It never asks the user for the token.
export function keepTime({ time: clock }) {
  if (!clock || clock.source === "sntp") return;
  unknown = !clock.time;
  const wrong = !corrected && Math.abs(Date.parse(clock.time) - Date.now()) > TOLERANCE_MS;
  if (!hasToken() || !(unknown || wrong)) return;
  corrected ||= wrong;
  giveTime({ quietly: true }).catch(() => {});
}
