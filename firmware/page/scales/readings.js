// The latest reading of every scale, and its recent history.

import { t } from "../core/language.js";
import { live } from "../core/live.js";

const TREND_MS = 30_000;
const EVERY_MS = 400;
const SLOW_MS = 500; // if all scales take the board longer, only those on screen are asked for
const FEW_SCALES = 24;
const MEMBERS_UP_TO = 40; // ids a request; further sums then do without their shares
const OTHERS_A_TURN = 8;

// In the smallest unit of each kind. A sum never mixes kinds.
const UNIT_SIZES = { kg: 1e3, t: 1e6, kN: 1e3, L: 1e3, kL: 1e6 };

const histories = new Map();
const lastSeen = new Map();

export const sizeOf = (scale) => UNIT_SIZES[scale.unit] ?? 1;

// For its name and its source. Its weight may be old.
export const scaleById = (id) => lastSeen.get(id);

// Pairs of time and gross weight, which is null where there was none.
export const historyOf = (id) => histories.get(id) ?? [];

export const hasWeight = (scale) => Boolean(scale?.fresh) && scale.quality === "ok";

// Taring it, or clearing its tare, is then the way out. The reason is in the page's language.
export const hasLostTare = ({ fresh, quality, at_fault, reason }) =>
  fresh &&
  quality === "fault" &&
  !at_fault &&
  RegExp(`\\btare\\b|${t("Tare", "weight")}`).test(reason);

function remember(scale, atMs) {
  const history = historyOf(scale.id).filter(([thenMs]) => thenMs > atMs - TREND_MS);
  histories.set(scale.id, [...history, [atMs, hasWeight(scale) ? scale.gross : null]]);
}

// Calls `show(scales)`, a Map by id, whenever a reading has come or has ceased to be `fresh`.
// `onScreen()` gives the ids that matter most.
export function watchScales(signal, onScreen, show) {
  const scales = new Map();
  let slow = false;
  let turn = 0;

  function path() {
    if (!slow) return "/api/scales";
    const all = [...scales.keys()];
    const ids = new Set(onScreen());
    for (const id of onScreen()) {
      if (ids.size < MEMBERS_UP_TO) scales.get(id)?.sum?.forEach((member) => ids.add(member));
    }
    for (let count = 0; count < OTHERS_A_TURN; count++) ids.add(all[turn++ % all.length]);
    return `/api/scales?ids=${[...ids]}`;
  }

  function take(reply) {
    if (!slow) scales.clear();
    for (const scale of reply.scales) {
      scales.set(scale.id, scale);
      lastSeen.set(scale.id, scale);
      remember(scale, reply.askedMs);
    }
    const allMs = ((performance.now() - reply.askedMs) * scales.size) / reply.scales.length;
    slow = scales.size > FEW_SCALES && reply.scales.length > 0 && allMs > SLOW_MS;
    reply.taken = true;
  }

  live(signal, EVERY_MS, path, (reply) => {
    for (const scale of reply.scales) scale.fresh = reply.fresh;
    if (!reply.taken) take(reply);
    if (!scales.size || reply.scales.some((scale) => scales.get(scale.id) === scale)) show(scales);
  });
}
