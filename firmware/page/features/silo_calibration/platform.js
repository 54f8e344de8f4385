// Makes a module's scale a platform of one cell, which takes over its stock and its alarms.

import { get } from "../../core/api.js";
import { ask, toast } from "../../core/dialogs.js";
import { el } from "../../core/dom.js";
import { decimalField, fields } from "../../core/fields.js";
import { button, hint, linkButton, notice, panel } from "../../core/widgets.js";
import { addScale, draft, loadDraft } from "../../setup/draft.js";
import { saveDraft } from "../../setup/save.js";

const calibrationOf = ({ id }) => `#/silo_calibration/${id}`;

const leftBehind = ({ name }) =>
  notice(
    "warn",
    `The platform's calibration does not change ${name}. Whatever stays on that scale keeps the old weight: set-points, fillers, the rate of flow with its alarms, and the registers that a PLC reads.`,
  );

async function make(cell, wish) {
  if (!wish.capacity) return toast("Give the capacity first.", true);
  await loadDraft();
  const before = structuredClone(draft.config);
  const isCell = (id) => Number(id) === cell.id;
  const old = draft.config.scales.find(({ id }) => isCell(id));
  const alarms = [draft.config.alarms ?? []]
    .flat()
    .filter(({ scale, source }) => isCell(scale) && source !== "flow");
  const effects = [
    old?.stock &&
      el(
        "p",
        "Stock moves to the platform, where a new ledger begins. The old one is no longer shown, so first download its CSV under Stock. The days left are unknown for a day.",
      ),
    alarms.length > 0 && el("p", "Its alarms on the weight and the days left move to the platform."),
    leftBehind(cell),
  ];
  if (!(await ask("Make the platform?", effects, "Make the platform"))) return;
  const name = `Platform ${cell.name}`.slice(0, draft.choices.limits.name_chars);
  addScale({ name, sum: [cell.id], unit: cell.unit ?? undefined, ...wish, stock: old?.stock });
  const added = draft.config.scales.at(-1);
  delete old?.stock;
  for (const alarm of alarms) alarm.scale = added.id;
  let isSaved = false;
  try {
    isSaved = await saveDraft();
  } finally {
    if (isSaved) location.hash = calibrationOf(added);
    else draft.config = before;
  }
}

export async function offerPlatform(cell) {
  const { scales } = await get("/api/scales");
  const owner = scales.find(({ sum, capacity }) => capacity && sum.includes(cell.id));
  if (owner)
    return [leftBehind(cell), linkButton(`Calibrate ${owner.name}`, calibrationOf(owner), ".primary")];
  const wish = {};
  return panel(
    "A platform of one cell",
    hint("The gateway can hold a zero and a span of its own, and serve the result as a new scale."),
    fields(decimalField("Capacity", wish, "capacity")),
    el(".actions", button("Make the platform", () => make(cell, wish), ".primary")),
  );
}
