// The running modules, and one module's own pages.

import { get } from "../core/api.js";
import { el, redrawer } from "../core/dom.js";
import { lineText, sentence } from "../core/format.js";
import { t } from "../core/language.js";
import { repeat } from "../core/live.js";
import {
  backLink,
  badge,
  emptyState,
  heading,
  hint,
  linkButton,
  loading,
  panel,
  tabs,
} from "../core/widgets.js";
import { backupPart } from "./backup.js";
import { linePart } from "./line.js";
import { actionsPart, parametersPart } from "./parameters.js";
import { warningsAbout } from "./power_up_zero.js";

const EVERY_MS = 1500;

const addressOf = (name) => `#/modules/${encodeURIComponent(name)}`;

function calibratePart({ scales }) {
  const rows = scales.map(({ id, name, channel }) =>
    el(
      ".row",
      el("", el("b", name), hint(`Scale ${id}, channel ${channel}`)),
      linkButton("Calibrate", `#/scales/${id}/calibration`),
    ),
  );
  return panel(
    "",
    rows.length ? el(".rows", rows) : hint("No scale reads this module. Add one in the set-up."),
  );
}

const PARTS = [
  ["parameters", "Parameters", parametersPart],
  ["calibrate", "Calibrate", calibratePart],
  ["actions", "Actions", actionsPart],
  ["address", "Address", linePart],
  ["backup", "Backup", backupPart],
];

const drawModule = ({ name, state, about, trouble }) =>
  el(
    "a.panel.module",
    { href: addressOf(name) },
    el(".row", el("h2", name), badge(state === "online" ? "good" : "bad", t(state))),
    about.map((line) => hint(line)),
    trouble && el("p", sentence(trouble)),
  );

function moduleList(signal) {
  const list = el(".grid.polled");
  const scan = () => linkButton("Find modules", "#/setup/modules");
  const draw = redrawer(list, (modules) =>
    modules.length
      ? modules.map(drawModule)
      : emptyState("No modules yet", "A scan finds those on the wire.", scan()),
  );
  const summarise = (module) => ({
    name: module.name,
    state: module.state,
    about: [`${module.model} on ${module.port}`, lineText(module)],
    trouble: module.hint ?? (module.state !== "online" && module.last_error),
  });
  repeat(signal, EVERY_MS, "/api/modules", ({ modules }) => draw(modules.map(summarise)));
  return [heading("Modules", scan()), list];
}

let described; // the last module opened, so that a change of tab costs one request and not four

async function describe(name) {
  const module = (await get("/api/modules")).modules.find((each) => each.name === name);
  if (!module) return null;
  const family = (await get("/api/config/choices")).models.find(
    ({ model }) => model === module.model,
  );
  const scales = (await get("/api/scales")).scales.filter((scale) => scale.module === name);
  return { name, model: module.model, family, scales };
}

function oneModule(signal, name, wanted) {
  const [key, , part] = PARTS.find(([each]) => each === wanted) ?? PARTS[0];
  const title = el("span.hint");
  const body = loading(async () => {
    if (!wanted || described?.name !== name) described = await describe(name);
    if (!described)
      return emptyState("There is no such module", "It may have been renamed in the set-up.");
    title.append(described.family.title);
    if (signal.aborted) return [];
    return [key === "parameters" && warningsAbout(name), part(described, signal)];
  });
  return el(
    ".narrow",
    backLink("All modules", "#/modules"),
    heading(name, title),
    tabs(addressOf(name), PARTS, key),
    body,
  );
}

export const modulesView = (signal, name, part) =>
  name ? oneModule(signal, name, part) : moduleList(signal);
