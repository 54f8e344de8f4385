// One scale's own page.

import { request } from "../core/api.js";
import { ask } from "../core/dialogs.js";
import { el, fill, redrawer } from "../core/dom.js";
import { gather } from "../core/features.js";
import { textField } from "../core/fields.js";
import { weightText } from "../core/format.js";
import { t } from "../core/language.js";
import {
  backLink,
  button,
  emptyState,
  facts,
  linkButton,
  notice,
  panel,
  waiting,
} from "../core/widgets.js";
import { scaleNames } from "../core/wording.js";
import { doubtPanel } from "../modules/doubt.js";
import { makeCard } from "./card.js";
import { limitsOf } from "./limits.js";
import { hasWeight, watchScales } from "./readings.js";

const NEARLY_FULL_PERCENT = 90;

function about(scale, { capacity, division }) {
  const weight = (value) => (hasWeight(scale) ? weightText(value, scale) : "–");
  const source = scale.sum
    ? `Sum of ${scale.sum.length} scales`
    : `${scale.module}, channel ${scale.channel}`;
  return [
    ["Gross", weight(scale.gross)],
    [t("Tare", "weight"), weight(scale.tare)],
    ["Net", weight(scale.net)],
    ["Capacity", capacity ? weightText(capacity, scale) : ""],
    ["Division", division ? weightText(division, scale) : ""],
    ["Source", source],
    ["Modbus register", `${96 + 4 * scale.id} (${40097 + 4 * scale.id})`],
  ];
}

const drawFullness = (percent) =>
  percent !== null && [
    el("meter", { max: 100, high: NEARLY_FULL_PERCENT, value: percent, "aria-hidden": true }),
    el("b", `${percent}% full`),
  ];

function rename({ id, name }) {
  const body = { name };
  const twin = el(".stack");
  const after = () => {
    const isTaken = [...scaleNames].some(
      ([other, its]) => other !== id && its === body.name?.trim(),
    );
    fill(twin, isTaken && notice("warn", "Another scale has this name."));
  };
  const field = [textField("Name", body, "name", { required: true, after }), twin];
  const save = () => request("PUT", `/api/scales/${id}/name`, body);
  return ask(`Rename ${name}`, field, "Rename", false, save);
}

function links(scale) {
  const plainSum = scale.sum && !scale.capacity;
  const own = !plainSum && [
    linkButton("Calibrate", `#/scales/${scale.id}/calibration`, ".primary"),
    !scale.sum && linkButton("Module settings", `#/modules/${encodeURIComponent(scale.module)}`),
  ];
  return [
    gather("scaleHint", scale),
    el(
      ".actions",
      own,
      button("Rename", () => rename(scale)),
    ),
  ];
}

export function oneScale(signal, id) {
  const [body, details, fullness] = [el(".stack", waiting()), el(""), el(".row.fullness")];
  const [drawDetails, drawFull] = [redrawer(details, facts), redrawer(fullness, drawFullness)];
  let [card, limits, limitsForm] = [null, {}, null];
  const doubt = doubtPanel(signal, id);
  const layOut = redrawer(body, (scale) => {
    if (!scale)
      return emptyState(`There is no scale ${id}`, "It may have been removed in the set-up.");
    card = makeCard(scale, true);
    return [card.node, doubt.node, panel("", fullness, details, links(scale))];
  });

  async function followLimits(scale) {
    const form = `${scale.decimals} ${scale.unit}`;
    if (!hasWeight(scale) || form === limitsForm) return;
    [limits, limitsForm] = [{}, form];
    const found = await limitsOf(scale, signal);
    if (form === limitsForm) limits = found;
  }

  watchScales(
    signal,
    () => [id],
    (scales) => {
      const scale = scales.get(id);
      const { name, sum, module, capacity, calibrated } = scale ?? {};
      layOut(scale ? { id, name, sum, module, capacity, calibrated } : null);
      doubt.follow(scale);
      if (!scale) return;
      followLimits(scale);
      card.show(scales, true);
      drawDetails(about(scale, limits));
      const known = hasWeight(scale) && limits.capacity;
      drawFull(known ? Math.max(Math.round((100 * scale.gross) / limits.capacity), 0) : null);
    },
  );
  return el(".narrow", backLink("All scales", "#/scales"), body, gather("scalePage", signal, id));
}
