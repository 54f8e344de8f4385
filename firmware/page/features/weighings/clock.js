// A board has no clock of its own. Without a time server, it gets the time from this browser.
// Unasked, the page only offers it: the gateway refuses one that is far from what it knows.

import { link, post } from "../../core/api.js";
import { hasToken } from "../../core/token.js";

const TOLERANCE_MS = 10_000;
const DRIFT_MS = 300_000;

let unknown = false;
let corrected = false; // only once, or two browsers that disagree would take turns
let refused = false;

export const isFarOff = ({ time, source }) =>
  source !== "sntp" && Math.abs(Date.parse(time) - Date.now()) > DRIFT_MS;

export async function giveTime(options, cautious = false) {
  await post(
    "/api/time",
    { unix_s: Math.round(Date.now() / 1000), cautious },
    { timeoutMs: 10_000, ...options },
  );
  unknown = false;
  link.dispatchEvent(new Event("time"));
}

const offerTime = (options) =>
  giveTime(options, true).catch((error) => {
    if (error.code !== "far-apart") throw error;
    refused = true;
  });

export const giveTimeIfUnknown = () => unknown && offerTime();

// Called with every status. It never asks the user for the token.
export function keepTime({ time: clock }) {
  if (!clock || clock.source === "sntp") return;
  unknown = !clock.time;
  refused &&= unknown;
  const wrong = !corrected && Math.abs(Date.parse(clock.time) - Date.now()) > TOLERANCE_MS;
  if (!hasToken() || refused || isFarOff(clock) || !(unknown || wrong)) return;
  corrected ||= wrong;
  offerTime({ quietly: true }).catch(() => {});
}
