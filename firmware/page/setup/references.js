// What refers to a scale by its id: sums, and the features' entries. They follow it, or go with it.

import { ask } from "../core/dialogs.js";
import { el } from "../core/dom.js";
import { having } from "../core/features.js";
import { bullets, hint } from "../core/widgets.js";
import { draft, isObject, scaleTitle } from "./draft.js";

const meant = new WeakMap(); // by sum or entry, its scales: for a while, two may have one id

export const sectionsOfEntries = () => having("entries").map(({ entries }) => entries);
const entriesIn = (section) => [draft.config[section]].flat().filter(isObject);
const allEntries = () => sectionsOfEntries().flatMap(({ section }) => entriesIn(section));
const referrers = () => [...draft.config.scales.filter(({ sum }) => sum), ...allEntries()];
const idsIn = (referrer) => [referrer.sum ?? referrer.scale].flat();

// For each of its ids, the scale, if there is one.
function scalesOf(referrer) {
  const { scales } = draft.config;
  const left = new Set([
    ...(meant.get(referrer) ?? []).filter((each) => scales.includes(each)),
    ...scales,
  ]);
  const found = idsIn(referrer).map((id) => {
    const scale = [...left].find((each) => String(each.id) === String(id));
    left.delete(scale);
    return scale;
  });
  meant.set(referrer, found);
  return found;
}

export const referredScales = () => referrers().flatMap(scalesOf);

// Call it before the id changes, and what it gives afterwards.
export function followId(scale) {
  const places = referrers().map((referrer) => [referrer, scalesOf(referrer).indexOf(scale)]);
  return () => {
    for (const [referrer, at] of places.filter(([, at]) => at >= 0)) {
      if (referrer.sum) referrer.sum = idsIn(referrer).with(at, scale.id);
      else referrer.scale = scale.id;
    }
  };
}

// A sum goes too, since a partial one would be a wrong weight. False if the user would rather not.
export async function removeScales(title, scales, unnamed = []) {
  const going = new Set(scales);
  const all = referrers().map((referrer) => [referrer, scalesOf(referrer)]);
  for (const scale of going) {
    for (const [referrer, its] of all) if (its.includes(scale)) going.add(referrer);
  }
  const isGoing = (each) => going.has(each);
  const gone = draft.config.scales.filter(isGoing);
  const listed = [
    ...gone.filter((scale) => !unnamed.includes(scale)).map(scaleTitle),
    ...sectionsOfEntries().flatMap(({ section, title }) =>
      entriesIn(section).filter(isGoing).map(title),
    ),
  ];
  const body = [
    listed.length > 0 && [el("p", "These go with it:"), bullets(listed)],
    gone.some((scale) => scale.sum && !scales.includes(scale)) &&
      hint("To keep a sum, first take the scale out of it."),
    el(
      "p",
      "When you save, a removed scale's tare is dropped, and so is a calibration that the gateway holds for it. What it has recorded stays in the log, under its old name.",
    ),
  ];
  if (!(await ask(title, body, "Remove", true))) return false;
  draft.config.scales = draft.config.scales.filter((scale) => !isGoing(scale));
  for (const { section } of sectionsOfEntries()) {
    if (!entriesIn(section).some(isGoing)) continue;
    draft.config[section] = entriesIn(section).filter((entry) => !isGoing(entry));
    if (!draft.config[section].length) delete draft.config[section];
  }
  return true;
}
