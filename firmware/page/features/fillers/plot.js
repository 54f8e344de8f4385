// The course of a fill, with its two cut-offs.

import { el } from "../../core/dom.js";
import { weightText } from "../../core/format.js";

const WIDTH = 300;
const HEIGHT = 120;

export function svgNode(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const key in attributes) node.setAttribute(key, attributes[key]);
  node.append(...children);
  return node;
}

export function fillPlot(plot, filler) {
  const lengthMs = Math.max(plot.nets.length - 1, 1) * plot.step_ms;
  const top = 1.05 * Math.max(plot.target, ...plot.nets);
  const x = (atMs) => ((WIDTH * atMs) / lengthMs).toFixed(1);
  const y = (net) => (HEIGHT * (1 - Math.max(net, 0) / top)).toFixed(1);
  const path = (kind, d) => svgNode("path", { class: kind, d });
  const course = plot.nets.map((net, at) => `${at ? "L" : "M"}${x(at * plot.step_ms)} ${y(net)}`);
  const cutOffs = [
    ["coarse", plot.coarse_ms, `Coarse off at ${weightText(plot.fine_from, filler)}`],
    ["fine", plot.cut_off_ms, `Fine off at ${weightText(plot.cut_off, filler)}`],
  ].filter(([, atMs]) => atMs);
  return [
    svgNode(
      "svg",
      { class: "trend", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none" },
      path("target", `M0 ${y(plot.target)}H${WIDTH}`),
      ...cutOffs.map(([kind, atMs]) => path(kind, `M${x(atMs)} 0V${HEIGHT}`)),
      path("", course.join("")),
    ),
    el(
      ".legend",
      cutOffs.map(([kind, , label]) => el(`small.${kind}`, label)),
      el("small.target", `Target ${weightText(plot.target, filler)}`),
      el("small", `${(lengthMs / 1000).toFixed(1)} s`),
    ),
  ];
}
