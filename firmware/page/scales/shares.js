// Each member's share of a sum, so that a bad corner stands out.

import { el, redrawer } from "../core/dom.js";
import { t } from "../core/language.js";
import { hasWeight, sizeOf } from "./readings.js";

const ODD_BY = 0.25; // of the middle share
const LEAST_COUNTS_A_MEMBER = 10; // shares of an empty silo are noise

const loadOf = (scale) => scale.gross * sizeOf(scale);

// The member furthest from the middle one, if it is far. Of two, either could be the odd one.
function markOddOne(rows) {
  const middle = rows.map((row) => row.percent).sort((a, b) => a - b)[rows.length >> 1];
  const distance = (row) => Math.abs(row.percent - middle);
  const odd = rows.reduce((worst, row) => (distance(row) > distance(worst) ? row : worst));
  if (rows.length > 2 && distance(odd) > ODD_BY * Math.abs(middle)) {
    odd.flag = odd.percent > middle ? "▲ high" : "▼ low";
  }
}

function shares(sum, scales) {
  const members = sum.sum.map((id) => scales.get(id)).filter(Boolean);
  const rows = members.map(({ name, fresh, quality }) => ({
    name,
    flag: fresh && quality !== "ok" ? `✕ ${t(quality)}` : "",
  }));
  if (!hasWeight(sum) || !members.every(hasWeight)) return rows;
  const total = members.reduce((load, member) => load + loadOf(member), 0);
  const noise = members.reduce((load, member) => load + sizeOf(member) / 10 ** member.decimals, 0);
  if (total < LEAST_COUNTS_A_MEMBER * noise) return rows;
  members.forEach((member, at) => (rows[at].percent = (100 * loadOf(member)) / total));
  markOddOne(rows);
  return rows.map((row) => ({ ...row, percent: Math.round(row.percent) }));
}

function drawShare({ name, flag, percent }, fullPercent) {
  const bar = el("i");
  bar.style.width = `${(100 * Math.max(percent ?? 0, 0)) / fullPercent}%`;
  const value = [flag, percent === undefined ? "" : `${percent}%`].join(" ").trim();
  return el(flag ? "li.odd" : "li", el("span", name), el("span.bar", bar), el("b", value || "–"));
}

// With more than `most` members, the flagged ones come first and the rest are counted.
export function makeShares(most) {
  const node = el("ul.shares", { "aria-label": "Each member's share" });
  const draw = redrawer(node, (rows) => {
    const fullPercent = Math.max(
      Math.min(200 / rows.length, 100),
      ...rows.map((row) => row.percent ?? 0),
    );
    if (rows.length > most) rows.sort((a, b) => Boolean(b.flag) - Boolean(a.flag));
    return [
      rows.slice(0, most).map((row) => drawShare(row, fullPercent)),
      rows.length > most && el("li", `and ${rows.length - most} more`),
    ];
  });
  return { node, show: (sum, scales) => draw(shares(sum, scales)) };
}
