// A silo's level with its deliveries, and its use by day.

import { el } from "../../core/dom.js";
import { weightText } from "../../core/format.js";
import { svgNode } from "../fillers/plot.js";

const WIDTH = 300;
const HEIGHT = 100;

function chart(title, top, silo, ends, paths) {
  const viewBox = `0 0 ${WIDTH} ${HEIGHT}`;
  const frame = { class: "trend", viewBox, preserveAspectRatio: "none", role: "img" };
  const drawn = Object.entries(paths).map(([kind, d]) => svgNode("path", { class: kind, d }));
  return el(
    ".stock-plot",
    el("small", weightText(top, silo)),
    svgNode("svg", { ...frame, "aria-label": title }, ...drawn),
    el(
      ".legend",
      ends.map((text) => el("small", text)),
    ),
  );
}

const scaled = (share, size) => (size * share).toFixed(1);

// `points` are [ms, level], and one without a level leaves a gap. `marksMs` are the deliveries.
export function levelPlot(points, marksMs, silo, ends) {
  const top = Math.max(...points.map(([, level]) => level), 1 / 10 ** silo.decimals);
  const [firstMs, lastMs] = [points[0][0], points.at(-1)[0]];
  const x = (atMs) => scaled(Math.min((atMs - firstMs) / (lastMs - firstMs || 1), 1), WIDTH);
  const course = points.map(([atMs, level], at) => {
    const pen = at && points[at - 1][1] !== null ? "L" : "M";
    return level === null ? "" : `${pen}${x(atMs)} ${scaled(1 - Math.max(level, 0) / top, HEIGHT)}`;
  });
  const marks = marksMs.filter((atMs) => atMs >= firstMs).map((atMs) => `M${x(atMs)} 0V${HEIGHT}`);
  return chart("Level", top, silo, ends, { delivery: marks.join(""), level: course.join("") });
}

export function usePlot(days, silo) {
  const top = Math.max(...days.map(({ used }) => used), 1 / 10 ** silo.decimals);
  const step = WIDTH / Math.max(days.length, 7);
  const bars = (isEstimated) =>
    days
      .map(({ used, estimated }, at) => {
        const bar = `M${scaled(at, step)} ${HEIGHT}v-${scaled(used / top, HEIGHT)}`;
        return estimated === isEstimated ? `${bar}h${scaled(0.8, step)}V${HEIGHT}z` : "";
      })
      .join("");
  const ends = [days[0].date, days.at(-1).date];
  return chart("Use by day", top, silo, ends, { bars: bars(false), "bars estimated": bars(true) });
}
