// The set-up of set-points with their relays, and of inputs.

import { toast } from "../core/dialogs.js";
import { el, fill } from "../core/dom.js";
import { choiceField, fields, textField, wholeField } from "../core/fields.js";
import { t } from "../core/language.js";
import { button, hint, notice, panel } from "../core/widgets.js";
import { draft, isObject, scaleTitle } from "../setup/draft.js";
import { valueFields } from "./panel.js";

const SOURCES = [
  ["net", "Net weight"],
  ["gross", "Gross weight"],
];
const ACTIONS = [
  ["tare", "Tare"],
  ["clear_tare", "Clear tare"],
  ["zero", "Zero"],
  ["record", "Record"],
];

function scaleField(entry) {
  const scales = draft.config.scales.map((scale) => [scale.id, scaleTitle(scale)]);
  return choiceField("Scale", entry, "scale", scales);
}

// The list under `key`, which is left out while it is empty. `make(entries)` gives a new entry.
function listEditor(key, addLabel, make, fieldsOf) {
  const entries = draft.config[key] ?? [];
  if (!Array.isArray(entries) || !entries.every(isObject)) {
    return notice("warn", "This part of the file can only be mended as text.");
  }
  const list = el("");

  function draw() {
    const editors = entries.map((entry, at) => {
      const remove = button("Remove", () => edit(() => entries.splice(at, 1)), ".small");
      return el(".entry.stack", { role: "group" }, fields(fieldsOf(entry)), el(".actions", remove));
    });
    fill(list, editors);
  }

  function edit(change) {
    change();
    if (entries.length) draft.config[key] = entries;
    else delete draft.config[key];
    draw();
    list.dispatchEvent(new Event("change", { bubbles: true }));
  }

  function add() {
    if (!draft.config.scales.length) return toast("Add a scale first.", true);
    const entry = make(entries);
    if (!entry) return toast("There is no room for another.", true);
    edit(() => entries.push({ ...entry, scale: draft.config.scales[0].id }));
  }

  draw();
  return [list, el(".actions", button(addLabel, add))];
}

function newSetpoint(setpoints) {
  let id = 1;
  while (setpoints.some((other) => Number(other.id) === id)) id++;
  return id <= draft.choices.limits.setpoints && { id, name: `Set-point ${id}` };
}

const setpointFields = (setpoint) => [
  textField("Name", setpoint, "name", { maxLength: draft.choices.limits.name_chars }),
  scaleField(setpoint),
  choiceField("Follows", setpoint, "source", SOURCES, { fallback: "net" }),
  valueFields(setpoint),
  (draft.choices.relays.length > 0 || setpoint.relay) &&
    choiceField("Relay", setpoint, "relay", [["", t("none")], ...draft.choices.relays]),
  wholeField("Id", setpoint, "id", { note: "It fixes the PLC's bit." }),
];

function newInput(inputs) {
  const input = draft.choices.inputs.find((name) => inputs.every((other) => other.input !== name));
  return input && { input, action: "tare" };
}

const inputFields = (input) => [
  choiceField("Input", input, "input", draft.choices.inputs),
  choiceField("Does", input, "action", ACTIONS),
  scaleField(input),
];

export const outputsStep = () => [
  panel(
    "Set-points",
    hint("On above off is a high limit. On below off is a low limit."),
    hint(
      "A set-point is off whenever its weight is not valid, so wire it such that off is safe: let a low limit allow the filling. This is no safety device.",
    ),
    listEditor("setpoints", "Add a set-point", newSetpoint, setpointFields),
  ),
  (draft.choices.inputs.length > 0 || draft.config.inputs) &&
    panel(
      "Inputs",
      hint("A button on an input acts once for each press."),
      listEditor("inputs", "Add an input", newInput, inputFields),
    ),
];
