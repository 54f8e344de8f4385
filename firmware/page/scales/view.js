// All scales at a glance, or one of them large.

import { el, fill, redrawer, setText } from "../core/dom.js";
import { gather } from "../core/features.js";
import { checkbox } from "../core/fields.js";
import { emptyState, linkButton, waiting } from "../core/widgets.js";
import { calibrationView } from "../modules/calibration.js";
import { makeCard } from "./card.js";
import { oneScale } from "./one.js";
import { watchScales } from "./readings.js";

const SEARCH_FROM = 9; // scales
const LIST_FROM = 33;

// Kept while the user visits other views.
const wishes = { search: "", onlyInvalid: false, list: undefined };

export function scalesView(signal, id, part) {
  if (!id) return overview(signal);
  return part === "calibration"
    ? calibrationView(signal, Number(id))
    : oneScale(signal, Number(id));
}

const welcome = () =>
  emptyState(
    "No scales yet",
    "Wire the weighing modules to the RS485 port and power them. The gateway finds them by itself.",
    linkButton("Start the set-up", "#/setup", ".primary"),
    linkButton("Restore a backup", "#/setup/file"),
  );

// With a gateway that has gone silent, no scale is `known` to be sound.
function isWanted(scale, known) {
  const search = wishes.search.trim().toLowerCase();
  const found =
    scale.name.toLowerCase().includes(search) || `#${scale.id}` === search.replace(/^#?/, "#");
  return found && !(wishes.onlyInvalid && known && scale.quality === "ok");
}

function toolbar(changed) {
  const wish = (key) => (value) => {
    wishes[key] = value;
    changed();
  };
  const search = el("input", {
    type: "search",
    placeholder: "Find",
    "aria-label": "Find a scale",
  });
  search.value = wishes.search;
  search.oninput = () => wish("search")(search.value);
  return [
    search,
    checkbox("Only faults", wishes.onlyInvalid, wish("onlyInvalid")),
    checkbox("List", wishes.list, wish("list")),
  ];
}

function summaryOf(scales, known) {
  const invalid = scales.filter((scale) => scale.quality !== "ok").length;
  return known && invalid
    ? `${scales.length} scales, ${invalid} without a weight`
    : `${scales.length} scales`;
}

function overview(signal) {
  const [summary, tools, grid] = [el("span.hint"), el(".actions.tools"), el(".scales", waiting())];
  const nothing = el("p.hint", { hidden: true }, "No scale matches.");
  const title = el(".heading", el("", el("h1", "Scales"), summary), tools);
  const view = el(".stack", title, gather("overview", signal), grid, nothing);
  const onScreen = new Set();
  const watcher = new IntersectionObserver(
    (changes) => {
      for (const { target, isIntersecting } of changes) {
        onScreen[isIntersecting ? "add" : "delete"](Number(target.dataset.id));
      }
    },
    { rootMargin: "200px" },
  );
  signal.addEventListener("abort", () => watcher.disconnect());
  let [scales, cards] = [new Map(), []];

  const layOut = redrawer(grid, () => {
    watcher.disconnect();
    const sumsFirst = [...scales.values()].sort((one, other) => !one.sum - !other.sum);
    cards = sumsFirst.map((scale) => makeCard(scale, scales.size === 1));
    cards.forEach((card) => watcher.observe(card.node));
    if (scales.size >= LIST_FROM) wishes.list ??= true;
    fill(tools, scales.size >= SEARCH_FROM && toolbar(show));
    return scales.size ? cards.map((card) => card.node) : welcome();
  });

  function show() {
    const all = [...scales.values()];
    const known = all.some((scale) => scale.fresh);
    const hasTools = scales.size >= SEARCH_FROM;
    layOut(all.map(({ id, name, sum }) => [id, name, sum]));
    view.classList.toggle("narrow", scales.size < 2);
    grid.classList.toggle("list", hasTools && Boolean(wishes.list));
    for (const card of cards) {
      card.node.hidden = hasTools && !isWanted(scales.get(card.id), known);
      card.show(scales, onScreen.has(card.id));
    }
    nothing.hidden = !hasTools || cards.some(({ node }) => !node.hidden);
    setText(summary, scales.size > 1 ? summaryOf(all, known) : "");
  }

  watchScales(
    signal,
    () => [...onScreen],
    (latest) => {
      scales = latest;
      show();
    },
  );
  return view;
}
