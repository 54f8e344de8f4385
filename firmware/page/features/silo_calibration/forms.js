// The figures of a delivery note and of a data sheet.

import { toast } from "../../core/dialogs.js";
import { el } from "../../core/dom.js";
import { decimalField, fields, more, wholeField } from "../../core/fields.js";
import { button, form, hint, panel } from "../../core/widgets.js";

const withUnit = (label, { unit }) => (unit ? `${label} (${unit})` : label);

const contentField = (label, scale, given) =>
  decimalField(withUnit(label, scale), given, "content", {
    note: "If you know it. Left empty, the old zero stays.",
  });

function methodPanel(title, submit, ...parts) {
  const calculate = button("Calculate", submit, ".primary");
  return panel(title, form(calculate, parts, el(".actions", calculate)));
}

export function deliveryForm(scale, send) {
  const given = {};
  const weight = (label, key, options) => decimalField(withUnit(label, scale), given, key, options);
  return methodPanel(
    "From a delivery note",
    () => send("delivery", given),
    hint("Use gross readings, taken at rest and since the last calibration."),
    hint("Use a note only once. Its readings do not hold after you finish."),
    fields(
      weight("Reading before", "before"),
      weight("Amount on the note", "amount"),
      weight("Reading after", "after", { placeholder: "the present one" }),
    ),
    more(
      "More settings",
      fields(
        weight("Used meanwhile", "used", { placeholder: 0 }),
        contentField("True content before", scale, given),
        decimalField("Tolerance of the note (%)", given, "tolerance", { placeholder: 0.5 }),
      ),
    ),
  );
}

export function datasheetForm(scale, send) {
  const given = {};
  // A module's calibration begins with a grave question, which an empty field should not cost.
  const needed = ["cell_capacity", "sensitivity", ...(scale.sum ? [] : ["cells"])];
  const submit = () =>
    needed.every((key) => String(given[key] ?? ""))
      ? send("datasheet", given)
      : toast("Give the cells' capacity, sensitivity and number first.", true);
  return methodPanel(
    "From the cells' data sheet",
    submit,
    hint("For modules that report millivolts."),
    fields(
      decimalField(withUnit("Capacity of one cell", scale), given, "cell_capacity"),
      decimalField("Sensitivity (mV/V)", given, "sensitivity"),
      wholeField("Cells on one module", given, "cells", { placeholder: scale.sum ? 1 : "" }),
      decimalField("Excitation (V)", given, "excitation", {
        note: "Measure it at the cells. Left empty, it is that of the module's manual, if it has one.",
      }),
      contentField(scale.sum ? "True content at the first reading" : "True content now", scale, given),
      decimalField("Tolerance (%)", given, "tolerance", { placeholder: 2 }),
    ),
  );
}
