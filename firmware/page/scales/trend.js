// A line of the last half minute. It has a gap wherever there was no weight.

import { el, redrawer } from "../core/dom.js";
import { weightText } from "../core/format.js";
import { historyOf } from "./readings.js";

const WIDTH = 300;
const HEIGHT = 40;
const LEAST_SPAN_COUNTS = 40; // or the last digit's flicker would fill the height
const SHORTEST_MS = 3000;
const LONGEST_STEP_MS = 2500;

const svgNode = (tag) => document.createElementNS("http://www.w3.org/2000/svg", tag);

function outline(scale) {
  const history = historyOf(scale.id);
  const weights = history.map(([, weight]) => weight).filter((weight) => weight !== null);
  const [lowest, highest] = [Math.min(...weights), Math.max(...weights)];
  const count = 1 / 10 ** scale.decimals;
  const margin = count * Math.ceil(Math.max(LEAST_SPAN_COUNTS - (highest - lowest) / count, 0) / 2);
  const [bottom, top] = [lowest - margin, highest + margin];
  const nowMs = performance.now();
  const shownMs = Math.max(nowMs - history[0]?.[0], SHORTEST_MS); // a young line is stretched
  let beforeMs = -Infinity;
  let path = "";
  for (const [atMs, weight] of history) {
    if (weight !== null) {
      const x = WIDTH * (1 - (nowMs - atMs) / shownMs);
      const y = (HEIGHT * (top - weight)) / (top - bottom);
      path += `${atMs - beforeMs < LONGEST_STEP_MS ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`;
    }
    beforeMs = weight === null ? -Infinity : atMs;
  }
  const seconds = Math.round(shownMs / 1000);
  const labels = [weightText(top, scale), weightText(bottom, scale), `last ${seconds} s`];
  return { path, labels: path ? labels : [] };
}

// With `labelled`, it says what its top, its bottom and its length stand for.
export function makeTrend(labelled) {
  const [node, line] = [svgNode("svg"), svgNode("path")];
  node.classList.add("trend");
  node.setAttribute("viewBox", `0 0 ${WIDTH} ${HEIGHT}`);
  node.setAttribute("preserveAspectRatio", "none");
  node.setAttribute("aria-hidden", true);
  node.append(line);
  const axis = el(".axis");
  const drawAxis = redrawer(axis, (labels) => labels.map((label) => el("small", label)));

  function show(scale) {
    const { path, labels } = outline(scale);
    line.setAttribute("d", path);
    if (labelled) drawAxis(labels);
  }

  return { node: labelled ? el(".chart", node, axis) : node, show };
}
