// Chooses the view from the address: #/modules/rack/backup is modulesView(signal, "rack", "backup").
//
// A view gives its nodes at once, and keeps them up to date until `signal` says that it has gone.

import { fill } from "./core/dom.js";
import { features, having, instruments } from "./core/features.js";
import { offerSetUpMode } from "./core/set_up_mode.js";
import { watchStatus, withStatus } from "./core/status.js";
import { diagnosisView } from "./diagnosis/view.js";
import { FEATURES } from "./features/table.js";
import { INSTRUMENTS } from "./instruments/table.js";
import { modulesView } from "./modules/view.js";
import { scalesView } from "./scales/view.js";
import { setupView } from "./setup/view.js";

const VIEWS = new Map([
  ["scales", scalesView],
  ["modules", modulesView],
  ["diagnosis", diagnosisView],
  ["setup", setupView],
]);

// A feature's view comes after Scales.
function addView({ name, view }) {
  const first = document.querySelector("header nav a");
  const link = first.cloneNode(true);
  link.href = `#/${name}`;
  link.querySelector("path").setAttribute("d", view.icon);
  link.lastChild.data = view.title;
  first.after(link);
  if (view.isOffered) {
    link.hidden = true;
    withStatus(undefined, (status) => (link.hidden = !view.isOffered(status)));
  }
  VIEWS.set(name, view.show);
}

const main = document.querySelector("main");
let leaving = new AbortController();

function addressWords() {
  try {
    const words = location.hash.split("/").slice(1).map(decodeURIComponent);
    if (VIEWS.has(words[0])) return words;
  } catch {
    // A mistyped % leads to the first view, like any other unknown address.
  }
  return ["scales"];
}

function showView() {
  const [name, ...rest] = addressWords();
  leaving.abort();
  leaving = new AbortController();
  for (const link of document.querySelectorAll("header nav a")) {
    link.setAttribute("aria-current", link.hash === `#/${name}` && "page");
    if (link.hash === `#/${name}`) document.title = `${link.textContent.trim()} · weighgate`;
  }
  fill(main, VIEWS.get(name)(leaving.signal, ...rest));
}

addEventListener("hashchange", () => {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  showView();
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
});
features.push(...FEATURES);
Object.assign(instruments, INSTRUMENTS);
having("view").reverse().forEach(addView);
offerSetUpMode();
showView();
watchStatus();
