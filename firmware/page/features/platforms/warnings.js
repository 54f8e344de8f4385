// What a platform says of its cells, on its card. Diagnosis has what to look for.

import { el, redrawer } from "../../core/dom.js";

const WORDS = {
  imbalance: (name) => `${name} carries far more or less than its share.`,
  "zero-return": (name) => `${name} does not return to its zero.`,
  drift: (name) => `${name} drifts.`,
  noise: (name) => `${name} is noisy.`,
  still: (name) => `${name} stays still while the others move.`,
};

export function makeWarnings() {
  const node = el(".stack");
  const draw = redrawer(node, (texts) =>
    texts.map((text) => el("a.notice.warn", { href: "#/diagnosis" }, text)),
  );
  const show = ({ warnings = [] }, scales) =>
    draw(warnings.map(({ code, member }) => WORDS[code](scales.get(member)?.name ?? `#${member}`)));
  return { members: node, show };
}
