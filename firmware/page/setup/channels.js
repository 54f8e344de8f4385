// Helps to tell a module's channels apart while they are being named, and to drop the unused ones.

import { el, fill, redrawer, setText } from "../core/dom.js";
import { gather } from "../core/features.js";
import { weightText, words } from "../core/format.js";
import { button, notice } from "../core/widgets.js";
import { hasWeight, historyOf, watchScales } from "../scales/readings.js";
import { draft } from "./draft.js";
import { referredScales } from "./references.js";
import { saveModulesAndScales } from "./save.js";
import { channelName } from "./scan.js";

const PRESSED_FOR_MS = 2500;
const PRESSED_COUNTS = 10;
const LINE_KEYS = ["model", "port", "protocol", "address"];

const channelOf = (scale) => Number(scale.channel ?? 1);

export const moduleOf = (scale) =>
  draft.config.modules.find(({ name }) => String(name) === String(scale.module));

// By the wire and not by name or id, both of which the draft may have changed.
function runningTwin(scale, savedModules, running) {
  const module = moduleOf(scale);
  const saved = savedModules.find((each) => LINE_KEYS.every((key) => each[key] === module?.[key]));
  return running.find(
    (each) => saved && each.module === String(saved.name) && each.channel === channelOf(scale),
  );
}

function isPressed(scale) {
  const sinceMs = performance.now() - PRESSED_FOR_MS;
  const change = ([atMs, gross]) => atMs > sinceMs && gross !== null && gross - scale.gross;
  return historyOf(scale.id).some(
    (sample) => Math.abs(change(sample)) * 10 ** scale.decimals > PRESSED_COUNTS,
  );
}

function weightWords(scale) {
  if (!scale?.fresh) return "";
  return hasWeight(scale) ? weightText(scale.gross, scale) : words(scale.quality);
}

// `follow(pairs)` takes the draft's scales, each with the node that is to show its weight.
export function liveWeights(signal, restarted) {
  const savedModules = JSON.parse(draft.original).modules ?? [];
  const node = el(".stack");
  const start = async () => (await saveModulesAndScales()) && restarted();
  const drawOffer = redrawer(
    node,
    (lacking) =>
      lacking &&
      notice(
        "info",
        el("p", "New channels show their weights once the gateway reads them."),
        button("Show live weights", start, ".primary"),
      ),
  );
  let [pairs, visibleIds] = [[], []];

  function show(scales) {
    if (!draft.config) return; // it is being saved
    const running = [...scales.values()];
    const twins = pairs.map(([scale]) => runningTwin(scale, savedModules, running));
    visibleIds = [];
    pairs.forEach(([, output], at) => {
      const twin = twins[at];
      setText(output, weightWords(twin));
      output.classList.toggle("pressed", hasWeight(twin) && isPressed(twin));
    });
    pairs.forEach(([, output], at) => {
      const { top } = output.getBoundingClientRect();
      if (twins[at] && top > 0 && top < innerHeight) visibleIds.push(twins[at].id);
    });
    drawOffer(twins.includes(undefined));
  }

  watchScales(signal, () => visibleIds, show);
  return { node, follow: (latest) => (pairs = latest.filter(([scale]) => !scale.sum)) };
}

// In English, or in the page's language.
const hasScansName = (scale) =>
  / channel (\d+)$/.exec(scale.name)?.[1] === String(channelOf(scale)) ||
  String(scale.name).endsWith(channelName("", channelOf(scale)));

// Those that still have the scan's name and serve nothing, on a module where others are in use.
function unusedChannels() {
  const { scales } = draft.config;
  const referred = referredScales();
  const isUnused = (scale) =>
    hasScansName(scale) && !gather("scaleUse", scale).length && !referred.includes(scale);
  const inUse = new Set(scales.filter((scale) => !isUnused(scale)).map(({ module }) => module));
  return scales.filter((scale) => isUnused(scale) && inUse.has(scale.module));
}

// `update()` follows the names as they are typed.
export function unusedRemover(removed) {
  const node = button("", () => {
    const unused = unusedChannels();
    draft.config.scales = draft.config.scales.filter((scale) => !unused.includes(scale));
    removed();
  });

  function update() {
    const { length } = unusedChannels();
    node.hidden = !length;
    fill(node, `Remove the unnamed channels (${length})`);
  }

  return { node, update };
}
