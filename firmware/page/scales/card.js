// One scale: its name, weight, trend and buttons.

import { el, setText } from "../core/dom.js";
import { sentence } from "../core/format.js";
import { button } from "../core/widgets.js";
import { makeWarnings } from "../platforms/warnings.js";
import { flowText } from "../flow/flow.js";
import { canRecord, record } from "../weighings/record.js";
import { clearTare, presetTare, tare, zero } from "./commands.js";
import { hasWeight } from "./readings.js";
import { makeReadout } from "./readout.js";
import { adviceAddress, reportNoWeight } from "./refusals.js";
import { makeShares } from "./shares.js";
import { makeTrend } from "./trend.js";

const MEMBERS_ON_A_CARD = 6;

// A `large` card has the page to itself, and every button.
export function makeCard(scale, large) {
  const [readout, trend] = [makeReadout(), makeTrend(large)];
  // A platform's members read before their factors and zeros, so their shares would mislead.
  const shares = scale.capacity
    ? makeWarnings()
    : scale.sum && makeShares(large ? Infinity : MEMBERS_ON_A_CARD);
  const notice = el("p.note");
  const flow = el("p.flow", { hidden: true });
  const advice = el("a.advice", "What to check");

  function weighingButton(label, action) {
    return button(label, () => (hasWeight(scale) ? action(scale) : reportNoWeight(scale)));
  }

  const recordButton = weighingButton("Record", record);
  const needingWeight = [weighingButton("Zero", zero), weighingButton("Tare", tare), recordButton];
  if (large) needingWeight.push(weighingButton("Preset tare", presetTare));
  // Always there, so that no button moves under a finger.
  const clearButton = button(
    large ? "Clear tare" : "Clear",
    () => scale.tared && clearTare(scale),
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
    flow,
    advice,
    trend.node,
    shares?.node,
    notice,
    el(".actions", needingWeight.slice(0, 2), clearButton, needingWeight.slice(2)),
  );

  function show(scales, onScreen) {
    scale = scales.get(scale.id);
    readout.show(scale);
    setText(flow, flowText(scale));
    flow.hidden = !scale.flow_unit;
    shares?.show(scale, scales);
    if (onScreen) trend.show(scale);
    setText(notice, scale.notice ? sentence(scale.notice) : "");
    advice.hidden = !scale.fresh || scale.quality !== "offline";
    if (!advice.hidden) advice.href = adviceAddress(scale);
    node.classList.toggle("invalid", scale.fresh && !hasWeight(scale));
    for (const each of needingWeight) each.setAttribute("aria-disabled", !hasWeight(scale));
    clearButton.setAttribute("aria-disabled", !scale.tared);
    recordButton.hidden = !canRecord(scale.id);
  }

  return { id: scale.id, node, show };
}
