// For an instrument that the gateway cannot calibrate: a platform whose one cell it is.

import { get } from "../../core/api.js";
import { toast } from "../../core/dialogs.js";
import { el } from "../../core/dom.js";
import { decimalField, fields } from "../../core/fields.js";
import { button, hint, linkButton, panel } from "../../core/widgets.js";
import { addScale, draft, loadDraft } from "../../setup/draft.js";
import { saveDraft } from "../../setup/save.js";

const calibrationOf = ({ id }) => `#/scales/${id}/calibration`;

export async function offerOneCell(cellId) {
  const { scales } = await get("/api/scales");
  const cell = scales.find(({ id }) => id === Number(cellId));
  const owner = scales.find(({ sum, capacity }) => capacity && sum.includes(cell.id));
  if (owner) return linkButton(`Calibrate ${owner.name}`, calibrationOf(owner), ".primary");
  const wish = {};

  async function make() {
    if (!wish.capacity) return toast("Give the capacity first.", true);
    await loadDraft();
    const name = `Platform ${cell.name}`.slice(0, draft.choices.limits.name_chars);
    addScale({ name, sum: [cell.id], unit: cell.unit ?? undefined, ...wish });
    const added = draft.config.scales.at(-1);
    if (await saveDraft()) location.hash = calibrationOf(added);
    else draft.config.scales = draft.config.scales.filter((scale) => scale !== added);
  }

  return panel(
    "A platform of one cell",
    hint("The gateway can hold a zero and a span of its own, and serve the result as a new scale."),
    fields(decimalField("Capacity", wish, "capacity")),
    el(".actions", button("Make the platform", make, ".primary")),
  );
}
