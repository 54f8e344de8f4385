// The parts that every view is made of.

import { ApiError, link } from "./api.js";
import { toast } from "./dialogs.js";
import { el, fill, sleep } from "./dom.js";
import { sentence } from "./format.js";

const RETRY_MS = 1000;

export function reportFailure(error, subject) {
  if (!(error instanceof ApiError)) throw error;
  if (error.code === "cancelled") return;
  toast(subject ? `${subject}: ${error.message}` : sentence(error.message), true);
}

// Shows that `action` runs, cannot be pressed twice, and reports a refusal.
// It is never `disabled`, which would drop the keyboard's focus.
export function button(label, action, look = "") {
  const node = el(`button${look}`, { type: "button" }, label);
  node.onclick = async () => {
    if (node.hasAttribute("aria-busy")) return;
    node.setAttribute("aria-busy", true);
    try {
      await action();
    } catch (error) {
      reportFailure(error);
    } finally {
      node.removeAttribute("aria-busy");
    }
  };
  return node;
}

// Enter in any of its fields presses `submit`.
export function form(submit, ...children) {
  submit.type = "submit";
  return el("form", { noValidate: true, onsubmit: (event) => event.preventDefault() }, children);
}

export const linkButton = (label, href, look = "") => el(`a.button${look}`, { href }, label);

// `kind` is "good", "warn", "bad" or "info". Each has a sign of its own as well as a colour.
export const notice = (kind, ...children) => el(`.notice.${kind}`, el("", children));
export const badge = (kind, text) => el(`span.badge.${kind}`, text);

export const hint = (...children) => el("p.hint", children);
// In place of what is polled, until the first reply.
export const waiting = () => hint("Waiting for the gateway.");
export const bullets = (items) =>
  el(
    "ul",
    items.map((item) => el("li", item)),
  );
export const panel = (title, ...children) =>
  el("section.panel", title && el("h2", title), children);
export const heading = (title, ...actions) =>
  el(".heading", el("h1", title), el(".actions", actions));
export const backLink = (label, href) => el("a.back", { href }, label);

export const emptyState = (title, text, ...actions) =>
  el(".panel.empty", el("h2", title), el("p", text), el(".actions", actions));

// `pairs` are [label, value]; one with no value is left out.
export const facts = (pairs) =>
  el(
    "dl",
    pairs.map((pair) => (pair[1] || pair[1] === 0) && el("", el("dt", pair[0]), el("dd", pair[1]))),
  );

// `entries` are [key, label], and each tab leads to `base` and its key.
export function tabs(base, entries, current, look = "") {
  const links = entries.map(([key, label]) =>
    el(
      "a",
      { href: `${base}/${key}`, "aria-current": key === current ? "page" : undefined },
      label,
    ),
  );
  return el(`nav.tabs${look}`, { "aria-label": "Parts of this view" }, links);
}

// A title that starts with "#" marks a column of numbers. On a phone, a wide table's rows wrap.
export function table(titles, rows) {
  const labels = titles.map((title) => title.replace("#", ""));
  const cells = (tag, row) =>
    row.map((cell, at) =>
      el(titles[at][0] === "#" ? `${tag}.number` : tag, { "data-label": labels[at] }, cell),
    );
  const head = el("tr", cells("th", labels));
  const body = rows.map((row) => el("tr", cells("td", row)));
  return el(
    titles.length > 3 ? ".table.wide" : ".table",
    el("table", el("thead", head), el("tbody", body)),
  );
}

// Fills `node` with what `load` gives, or with the reason why not and a way to try again. A
// gateway that returns is asked again by itself.
export async function loadInto(node, load) {
  fill(node, el("p.hint", { "aria-busy": true }, "Loading"));
  try {
    fill(node, await load());
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    const [title, label] =
      error.code === "cancelled" ? ["Locked", "Unlock"] : ["Not loaded", "Try again"];
    const again = button(label, () => loadInto(node, load), ".primary");
    fill(node, emptyState(title, sentence(error.message), again));
    if (error.code !== "no-answer") return;
    await sleep(RETRY_MS);
    link.addEventListener("answered", () => again.isConnected && again.click(), { once: true });
  }
}

export function loading(load) {
  const node = el(".stack");
  loadInto(node, load);
  return node;
}
