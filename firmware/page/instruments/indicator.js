// An indicator: listens on its port for the rate and the format, and asks where the frames cannot tell.

import { post } from "../core/api.js";
import { toast } from "../core/dialogs.js";
import { el, fill } from "../core/dom.js";
import { fields, more, wholeField } from "../core/fields.js";
import { button, hint, notice } from "../core/widgets.js";
import { draft } from "../setup/draft.js";
import { isUnsavedPort, portOffer } from "./port.js";

const WITHOUT_UNIT = /a9|reversed|forward/i;

function form(module, signal, redraw) {
  const outcome = el(".stack", { role: "status" });

  function use({ protocol, baud, format, unit }) {
    Object.assign(module, { protocol, baud, format });
    for (const scale of draft.config.scales)
      if (unit && String(scale.module) === String(module.name)) scale.unit ||= unit;
    outcome.dispatchEvent(new Event("change", { bubbles: true }));
    redraw();
    toast(`It sends ${protocol} at ${baud} ${format}.`);
  }

  async function listen() {
    fill(outcome, hint("Listening. This can take a minute."));
    const { port } = module;
    try {
      show(await post("/api/instruments/indicator/listen", { port }).finally(() => fill(outcome)));
    } catch (error) {
      if (!isUnsavedPort(error)) throw error;
      fill(outcome, portOffer(port, listen));
    }
  }

  function show({ heard, found }) {
    if (found.length === 1) return use(found[0]);
    const choices = found.map((each) => button(each.weight, () => use(each)));
    const trouble = heard
      ? "Bytes come, but in no format that we know. Choose another in the indicator's menu."
      : "Nothing comes. Check the wires, and set the indicator to send continuously.";
    const question =
      "Which weight does its display show? If both are alike, add a load and listen again.";
    const areAlike = new Set(found.map(({ weight }) => Number(weight))).size < found.length;
    fill(
      outcome,
      notice("warn", found.length ? question : trouble),
      !areAlike && el(".actions", choices),
    );
  }

  return [
    el(".actions", button("Listen for its rate and format", listen)),
    outcome,
    more(
      "Formats without a checksum",
      fields(wholeField("Confirm jumps over (counts)", module, "jump_counts", { placeholder: 5 })),
    ),
  ];
}

export const indicator = {
  keys: ["jump_counts", "motion_counts", "motion_ms"],
  facts: ({ protocol }) => ({ own_unit: !WITHOUT_UNIT.test(protocol) }),
  form,
};
