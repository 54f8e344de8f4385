// A filler in Set-up. It asks for the target; all else has a default, and is folded away.

import { el, fill } from "../../core/dom.js";
import {
  choiceField,
  decimalField,
  fields,
  flagField,
  more,
  textField,
  wholeField,
} from "../../core/fields.js";
import { t } from "../../core/language.js";
import { button, hint, panel } from "../../core/widgets.js";
import { draft } from "../../setup/draft.js";
import { listEditor, scaleField } from "../../setup/forms.js";

const MOST_RECIPES = 16;
const DIRECTIONS = [
  ["in", "Onto the scale"],
  ["out", "Out of a hopper on the scale"],
];

function newFiller(others) {
  let id = 1;
  while (others.some((other) => Number(other.id) === id)) id++;
  return id <= draft.choices.limits.fillers && { id, name: `Filler ${id}` };
}

const nameField = (entry) =>
  textField("Name", entry, "name", { maxLength: draft.choices.limits.name_chars });

const share = (percent) => ({ placeholder: `${percent}% of the target` });

const valueFields = (recipe) => [
  decimalField("Fine feed from", recipe, "fine_from", share(80)),
  decimalField("In flight", recipe, "in_flight", { placeholder: "it is learnt" }),
  decimalField("Tolerance", recipe, "tolerance", share(1)),
];

const terminalField = (label, filler, key, names) =>
  (names.length > 0 || filler[key]) && choiceField(label, filler, key, [["", t("none")], ...names]);

function recipesEditor(filler) {
  const [list, recipes] = [el(""), Array.isArray(filler.recipes) ? filler.recipes : []];

  function draw() {
    const editors = recipes.map((recipe, at) =>
      el(
        ".entry.stack",
        { role: "group" },
        fields(nameField(recipe), decimalField("Target", recipe, "target"), valueFields(recipe)),
        el(
          ".actions",
          button("Remove the recipe", () => edit(() => recipes.splice(at, 1)), ".small"),
        ),
      ),
    );
    const add = button("Add a recipe", () => edit(() => recipes.push({})), ".small");
    fill(list, editors, recipes.length < MOST_RECIPES && el(".actions", add));
  }

  function edit(change) {
    change();
    if (recipes.length) filler.recipes = recipes;
    else delete filler.recipes;
    draw();
    list.dispatchEvent(new Event("change", { bubbles: true }));
  }

  draw();
  return list;
}

function fillerFields(filler) {
  const { relays, inputs } = draft.choices;
  const number = (label, key, placeholder, note) =>
    wholeField(label, filler, key, { placeholder, note });
  const cycle = fields(
    valueFields(filler),
    choiceField("It fills", filler, "direction", DIRECTIONS, { fallback: "in" }),
    flagField("The fine feed runs with the coarse", filler, "fine_with_coarse", { fallback: true }),
    flagField("It empties the scale after a fill", filler, "discharge", {
      fallback: Boolean(filler.discharge_relay),
    }),
    terminalField("Discharge relay", filler, "discharge_relay", relays),
    terminalField("Start input", filler, "start_input", inputs),
    terminalField("Stop input", filler, "stop_input", inputs),
    decimalField("Empty is within", filler, "empty_below", share(10)),
    number("Blanking (ms)", "blank_ms", 300, "Longer than the material takes to fall."),
    number("Settling time (ms)", "settle_ms", 1000),
    number("A jog lasts (ms)", "jog_ms", 200),
    number("Most jogs", "jogs", 5),
    number("Discharge after empty (ms)", "discharge_ms", 500),
    decimalField("Stop if the weight falls by", filler, "falling_by", share(10)),
    decimalField("No flow is a gain under", filler, "no_flow_below", share(0.5)),
    number("No-flow time (ms)", "no_flow_ms", 10000),
    number("Time limit (ms)", "limit_ms", 300000),
    number("Learn after so many fills", "learn_every", 1, "With 0 it does not learn."),
    number("Share of the error to learn (%)", "learn_percent", 50),
    decimalField("Learn only from errors up to", filler, "learn_limit", share(5)),
    wholeField("Id", filler, "id", { note: "It fixes the PLC's registers." }),
  );
  return [
    nameField(filler),
    scaleField(filler),
    decimalField("Target", filler, "target"),
    terminalField("Coarse feed's relay", filler, "coarse_relay", relays),
    terminalField("Fine feed's relay", filler, "fine_relay", relays),
    el(".filler-more", more("More settings", cycle), more("Recipes", recipesEditor(filler))),
  ];
}

export const fillersForm = () =>
  panel(
    "Fillers",
    hint("A filler opens a coarse and a fine feed, and closes them at the target."),
    hint("This is no safety device. Wire an emergency stop that cuts the feeds' power."),
    listEditor("fillers", "Add a filler", newFiller, fillerFields),
  );
