// A scale's rate of flow: its line on the card, and its part of the set-up.

import { el, setText } from "../../core/dom.js";
import { choiceField, fields, optionalSection, wholeField } from "../../core/fields.js";
import { digits } from "../../core/format.js";
import { t } from "../../core/language.js";
import { hasWeight } from "../../scales/readings.js";

const PERIODS = [
  ["s", t("second")],
  ["min", t("minute")],
  ["h", t("hour")],
];

// Never empty on a scale that has a flow, so that no button moves under a finger.
function flowText(scale) {
  if (!scale.flow_unit) return "";
  if (!hasWeight(scale)) return "Flow: –";
  if (scale.flow === null) return "Flow: measuring";
  const rate = (scale.flow > 0 ? "+" : "") + digits(scale.flow, scale.flow_decimals);
  return `Flow: ${rate} ${scale.flow_unit}`;
}

const flowFields = (flow) =>
  fields(
    wholeField("Over the last (s)", flow, "over_s", { placeholder: 10 }),
    choiceField("Change per", flow, "per", PERIODS, { fallback: "min" }),
  );

export const flow = {
  name: "flow",
  card() {
    const line = el("p.flow", { hidden: true });
    const show = (scale) => {
      setText(line, flowText(scale));
      line.hidden = !scale.flow_unit;
    };
    return { line, show };
  },
  registers: ["flows", "Rates of flow"],
  scaleForm: (scale) => optionalSection("Measure the rate of flow", scale, "flow", flowFields),
};
