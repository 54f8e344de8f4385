// The set-up: steps that edit one draft, and a bar that saves it.

import { ask } from "../core/dialogs.js";
import { el } from "../core/dom.js";
import { having } from "../core/features.js";
import { button, heading, linkButton, loadInto, notice, tabs } from "../core/widgets.js";
import { discard, draft, fitsTheForms, isChanged, loadDraft } from "./draft.js";
import { fileStep } from "./file.js";
import { formOf, formsOf } from "./forms.js";
import { modulesStep } from "./modules.js";
import { networkStep } from "./network.js";
import { saveDraft } from "./save.js";
import { scalesStep } from "./scales.js";
import { plantStep, plcStep } from "./services.js";

// The features that work the board's terminals share a step, which is named after the first.
const terminalsStep = ({ name, terminalsTitle }) => [
  name,
  terminalsTitle,
  () => formsOf("terminalsForm"),
];

const allSteps = () => [
  ["network", "Network", networkStep],
  ["modules", "Modules", modulesStep],
  ["scales", "Scales", scalesStep],
  ["plc", "PLC", plcStep],
  ["plant", "Plant", plantStep],
  terminalsStep(...having("terminalsForm")),
  ...having("step").map((each) => [each.name, each.step.title, () => formOf(each, each.step.form)]),
  ["file", "File", fileStep],
];
const LAST_TO_WALK = 4; // those after it are not on the way

const reopen = () => dispatchEvent(new Event("hashchange"));

function showScales() {
  location.hash = "#/scales";
}

// The text has a button of its own to save it.
function saveBar(body, withSave = true) {
  const save = button("Save", async () => (await saveDraft()) && showScales(), ".primary");
  const undo = button("Discard", async () => {
    if (await ask("Discard your changes?", "The gateway runs on as it is.", "Discard", true)) {
      discard();
      reopen();
    }
  });
  const bar = el(".bar.actions", el("span.hint", "Not saved"), undo, withSave && save);
  body.oninput = body.onchange = () => (bar.hidden = !isChanged());
  body.onchange();
  return bar;
}

const nextLink = ([key, label]) =>
  el(".actions.end", linkButton(`Next: ${label}`, `#/setup/${key}`));

export function setupView(signal, wanted) {
  const steps = allSteps();
  const at = Math.max(
    steps.findIndex(([key]) => key === wanted),
    0,
  );
  const [key, , step] = steps[at];
  const body = el(".stack");
  loadInto(body, async () => {
    await loadDraft();
    if (signal.aborted) return [];
    const unreadable =
      draft.unreadable &&
      notice("warn", "The stored file cannot be read. Upload a sound one, or start afresh here.");
    if (key === "file") return [unreadable, fileStep(signal, showScales), saveBar(body, false)];
    if (draft.brokenText !== null || !fitsTheForms())
      return [
        notice("warn", "This file can only be mended as text."),
        fileStep(signal, showScales),
        saveBar(body, false),
      ];
    return [
      unreadable,
      step(signal, reopen),
      at < LAST_TO_WALK && nextLink(steps[at + 1]),
      saveBar(body),
    ];
  });
  return el(".narrow", heading("Set-up"), tabs("#/setup", steps, key, ".steps"), body);
}
