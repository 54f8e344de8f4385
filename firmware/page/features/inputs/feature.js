// Inputs: a button on the board's terminals that gives a scale a command.

import { choiceField } from "../../core/fields.js";
import { hint, panel } from "../../core/widgets.js";
import { draft } from "../../setup/draft.js";
import { listEditor, scaleField } from "../../setup/forms.js";

const ACTIONS = [
  ["tare", "Tare"],
  ["clear_tare", "Clear tare"],
  ["zero", "Zero"],
  ["record", "Record"],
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

export const inputs = {
  name: "inputs",
  terminalsTitle: "Inputs",
  terminalsForm: () =>
    (draft.choices.inputs.length > 0 || draft.config.inputs) &&
    panel(
      "Inputs",
      hint("A button on an input acts once for each press."),
      listEditor("inputs", "Add an input", newInput, inputFields),
    ),
  entries: { section: "inputs", title: ({ input }) => `Input ${input}` },
};
