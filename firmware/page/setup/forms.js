// The features' forms, and a list of entries that each belong to a scale.

import { toast } from "../core/dialogs.js";
import { el, fill } from "../core/dom.js";
import { having } from "../core/features.js";
import { choiceField, fields } from "../core/fields.js";
import { translateMessage } from "../core/messages.js";
import { button, hint, notice } from "../core/widgets.js";
import { draft, isObject, scaleTitle } from "./draft.js";

// What `draw` gives, or that this board's build leaves the feature out.
export function formOf({ name }, draw) {
  const lacked = draft.choices.lacks?.[name];
  if (!lacked) return draw();
  const mend = draft.choices.no_room_for?.includes(name) && [
    " ",
    "To add that, run this on a PC:",
    " ",
    el("code", ["weighgate", "deploy", "--with", name].join(" ")),
  ];
  return hint(`This board has no ${translateMessage(lacked)}.`, mend);
}

export const formsOf = (hook, ...values) =>
  having(hook).map((feature) => formOf(feature, () => feature[hook](...values)));

export function scaleField(entry) {
  const scales = draft.config.scales.map((scale) => [scale.id, scaleTitle(scale)]);
  return choiceField("Scale", entry, "scale", scales);
}

// The list under `key`, which is left out while it is empty. `make(entries)` gives a new entry.
export function listEditor(key, addLabel, make, fieldsOf) {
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
