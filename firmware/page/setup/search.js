// A search over a long list of editors.

import { el } from "../core/dom.js";
import { hint } from "../core/widgets.js";

const SEARCH_FROM = 9; // entries

// `among(entries)` takes pairs of a node and a function that gives its words, and clears the search.
export function makeSearch(label) {
  const input = el("input", { type: "search", placeholder: label, "aria-label": label });
  const nothing = hint("Nothing matches.");
  const node = el(".stack", input, nothing);
  let entries = [];

  function sift() {
    const wanted = input.value.trim().toLowerCase();
    for (const [entry, words] of entries) entry.hidden = !words().toLowerCase().includes(wanted);
    nothing.hidden = entries.some(([entry]) => !entry.hidden);
  }

  function among(latest) {
    entries = latest;
    input.value = "";
    node.hidden = entries.length < SEARCH_FROM;
    sift();
  }

  input.oninput = sift;
  return { node, among };
}
