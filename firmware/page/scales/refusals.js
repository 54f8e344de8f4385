// Why a scale did not do as it was told: with its name, the limit, and what to do next.

import { ask, toast } from "../core/dialogs.js";
import { el } from "../core/dom.js";
import { sentence, weightText } from "../core/format.js";
import { bullets, reportFailure } from "../core/widgets.js";
import { parameterOf } from "./limits.js";
import { hasWeight, scaleById } from "./readings.js";

// Of a sum, that of the module which keeps it from having a weight.
export function adviceAddress(scale) {
  while (scale?.at_fault) scale = scaleById(scale.at_fault);
  return `#/diagnosis/health/${encodeURIComponent(scale?.module ?? "")}`;
}

async function outsideZeroRange(scale) {
  const percent = scale.module && (await parameterOf(scale, "zero_range"));
  if (percent === 0)
    return `${scale.name} has a zero range of 0, so it cannot be zeroed. Use Tare, or widen the range in its module's settings.`;
  const capacity = percent && (await parameterOf(scale, "capacity"));
  if (!capacity)
    return `${scale.name} is outside its zero range. Empty it, or use Tare. If it is empty, calibrate its zero.`;
  const limit = weightText((capacity * percent) / 100, scale);
  return `${scale.name} is outside its zero range of ${limit} (${percent}% of capacity). Empty it, or use Tare. If it is empty, calibrate its zero.`;
}

const WORDS = {
  "outside-zero-range": outsideZeroRange,
  "not-stable": ({ name }) =>
    `${name} did not come to rest within 3 s. Wait until it shows Stable, and try again.`,
  "weight-changed": ({ name }) => `The weight on ${name} changed meanwhile, so it was not zeroed.`,
  "unknown-outcome": ({ name }) =>
    `${name} did not confirm it, so the outcome is unknown. Look at the weight before you try again.`,
  offline: ({ name }) => `${name} did not answer, so nothing was done. See Diagnosis.`,
};

const explain = async (scale, { code, message }) =>
  (await WORDS[code]?.(scale)) ?? `${scale.name}: ${message}`;

export async function reportRefusal(error, scale) {
  if (error.members) {
    const outcomes = [];
    for (const member of error.members) outcomes.push(await explain(scaleById(member.id), member));
    ask(`${scale.name} was not wholly zeroed`, [
      el("p", sentence(error.message)),
      bullets(outcomes),
    ]);
  } else if (WORDS[error.code]) toast(await explain(scale, error), true);
  else reportFailure(error, scale.name);
}

export function reportNoWeight(scale) {
  const advice = el("a", { href: adviceAddress(scale) }, "What to check");
  toast([el("p", `${scale.name} has no valid weight, so nothing was done.`), advice], true, () =>
    hasWeight(scaleById(scale.id)),
  );
}
