// Platforms: sums with a capacity, whose cells are calibrated and zeroed as one scale.

import { decimalField, fields, wholeField } from "../../core/fields.js";
import { hint } from "../../core/widgets.js";
import { platformWizard } from "./calibration.js";
import { offerOneCell } from "./one_cell.js";
import { makeWarnings } from "./warnings.js";

const sumForm = (sum) =>
  fields(
    decimalField("Capacity", sum, "capacity", {
      placeholder: "a plain sum",
      note: "With a capacity it is a platform: its cells are calibrated and zeroed as one scale.",
    }),
    decimalField("Interval", sum, "interval", { placeholder: "automatic" }),
    decimalField("Stable within", sum, "motion_band", { placeholder: "one interval" }),
    wholeField("Stable after (ms)", sum, "motion_ms", { placeholder: 1000 }),
    wholeField("Filter (ms)", sum, "filter_ms", { placeholder: "off" }),
  );

function scaleHint({ sum, capacity, calibrated }) {
  if (sum && !capacity)
    return hint("To calibrate it as one scale, give it a capacity in the set-up.");
  return (
    calibrated === false && hint("It is not calibrated yet, so it adds its cells as they read.")
  );
}

export const platforms = {
  name: "platforms",
  weightLabels: { motion_band: "Stable within" },
  // Its members read before their factors and zeros, so their shares would mislead.
  card: (scale) => scale.capacity && makeWarnings(),
  scaleHint,
  calibration: (signal, id, state) => state.cells && platformWizard(signal, id, state),
  calibrationInstead: offerOneCell,
  sumForm,
};
