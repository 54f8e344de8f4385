// One scale: its name, weight, trend and buttons.

import { el, setText } from "../core/dom.js";
import { gather } from "../core/features.js";
import { sentence } from "../core/format.js";
import { button } from "../core/widgets.js";
import { clearTare, presetTare, tare, zero } from "./commands.js";
import { hasLostTare, hasWeight } from "./readings.js";
import { makeReadout } from "./readout.js";
import { adviceAddress, reportNoWeight } from "./refusals.js";
import { makeShares } from "./shares.js";
import { makeTrend } from "./trend.js";

const MEMBERS_ON_A_CARD = 6;

// A `large` card has the page to itself, and every button.
export function makeCard(scale, large) {
  const [readout, trend] = [makeReadout(), makeTrend(large)];
  const parts = gather("card", scale);
  const partsAt = (place) => parts.map((part) => part[place]).filter(Boolean);
  const shares =
    scale.sum && !partsAt("members").length && makeShares(large ? Infinity : MEMBERS_ON_A_CARD);
  const notice = el("p.note");
  const advice = el("a.advice", "What to check");

  const needs = new Map(); // what each button needs of the scale

  function weighingButton(label, action, isReady = hasWeight) {
    const node = button(label, () => (isReady(scale) ? action(scale) : reportNoWeight(scale)));
    needs.set(node, isReady);
    return node;
  }

  const mayTare = (scale) => hasWeight(scale) || hasLostTare(scale);
  const mayClear = () => scale.tared || hasLostTare(scale);
  const usual = [weighingButton("Zero", zero), weighingButton("Tare", tare, mayTare)];
  const added = partsAt("command").map(({ label, run, isOffered }) => [
    weighingButton(label, run),
    isOffered,
  ]);
  const preset = large && weighingButton("Preset tare", presetTare, mayTare);
  // Always there, so that no button moves under a finger.
  const clearButton = button(
    large ? "Clear tare" : "Clear",
    () => mayClear() && clearTare(scale),
    ".clear",
  );
  clearButton.setAttribute("aria-label", "Clear tare");
  const node = el(
    large ? "article.scale.large" : "article.scale",
    { "aria-label": scale.name, "data-id": scale.id },
    el(
      "h2",
      el("a", { href: `#/scales/${scale.id}` }, scale.name),
      el("small", `${scale.sum ? "Σ " : ""}#${scale.id}`),
    ),
    readout.node,
    partsAt("line"),
    advice,
    trend.node,
    shares?.node,
    partsAt("members"),
    notice,
    el(
      ".actions",
      usual,
      clearButton,
      added.map(([each]) => each),
      preset,
    ),
  );

  function show(scales, onScreen) {
    scale = scales.get(scale.id);
    readout.show(scale);
    for (const part of [shares, ...parts]) part?.show?.(scale, scales);
    if (onScreen) trend.show(scale);
    setText(notice, scale.notice ? sentence(scale.notice) : "");
    advice.hidden = !scale.fresh || scale.quality !== "offline";
    if (!advice.hidden) advice.href = adviceAddress(scale);
    node.classList.toggle("invalid", scale.fresh && !hasWeight(scale));
    for (const [each, isReady] of needs) each.setAttribute("aria-disabled", !isReady(scale));
    clearButton.setAttribute("aria-disabled", !mayClear());
    for (const [each, isOffered] of added) each.hidden = !isOffered();
  }

  return { id: scale.id, node, show };
}
