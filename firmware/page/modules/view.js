// The running modules, and one module's own pages.

import { get } from "../core/api.js";
import { el, redrawer } from "../core/dom.js";
import { instruments } from "../core/features.js";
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
  waiting,
} from "../core/widgets.js";
import { backupPart } from "./backup.js";
import { linePart } from "./line.js";
import { actionsPart, parametersPart } from "./parameters.js";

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
  const list = el(".grid.polled", waiting());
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
  const { modules } = await get("/api/modules");
  const module = modules.find((each) => each.name === name);
  if (!module) return null;
  const family = (await get("/api/config/choices")).models.find(
    ({ model }) => model === module.model,
  );
  const all = (await get("/api/scales")).scales;
  const scalesOf = (some) => all.filter((scale) => some.some((each) => each.name === scale.module));
  const onItsPort = scalesOf(modules.filter(({ port }) => port === module.port));
  return { name, model: module.model, family, scales: scalesOf([module]), onItsPort };
}

function oneModule(signal, name, wanted) {
  const [key, , part] = PARTS.find(([each]) => each === wanted) ?? PARTS[0];
  const title = el("span.hint");
  const parts = tabs(addressOf(name), PARTS, key);
  const body = loading(async () => {
    if (!wanted || described?.name !== name) described = await describe(name);
    if (!described)
      return emptyState("There is no such module", "It may have been renamed in the set-up.");
    title.append(t(described.family.title));
    if (signal.aborted) return [];
    if (instruments[described.model]) {
      parts.remove();
      const why = hint("The gateway only reads it. Change its settings with its own keys.");
      return [why, calibratePart(described)];
    }
    return part(described, signal);
  });
  return el(".narrow", backLink("All modules", "#/modules"), heading(name, title), parts, body);
}

export const modulesView = (signal, name, part) =>
  name ? oneModule(signal, name, part) : moduleList(signal);
