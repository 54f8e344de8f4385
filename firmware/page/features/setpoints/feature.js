// Set-points: switches that follow a weight, with their relays.

import { choiceField, textField, wholeField } from "../../core/fields.js";
import { t } from "../../core/language.js";
import { hint, panel } from "../../core/widgets.js";
import { draft } from "../../setup/draft.js";
import { listEditor, scaleField } from "../../setup/forms.js";
import { setpointChips, setpointsPanel, valueFields } from "./panel.js";

const SOURCES = [
  ["net", "Net weight"],
  ["gross", "Gross weight"],
];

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

const form = () =>
  panel(
    "Set-points",
    hint("On above off is a high limit. On below off is a low limit."),
    hint(
      "A set-point is off whenever its weight is not valid, so wire it such that off is safe: let a low limit allow the filling. This is no safety device.",
    ),
    listEditor("setpoints", "Add a set-point", newSetpoint, setpointFields),
  );

export const setpoints = {
  name: "setpoints",
  weightLabels: { on_at: "On at", off_at: "Off at" },
  overview: setpointChips,
  scalePage: setpointsPanel,
  registers: ["setpoints", "Set-points"],
  terminalsTitle: "Set-points",
  terminalsForm: form,
  entries: { section: "setpoints", title: ({ name, id }) => `Set-point ${name ?? id}` },
};
