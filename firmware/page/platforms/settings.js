// The keys that make a sum a platform, in the set-up.

import { decimalField, fields, wholeField } from "../core/fields.js";

export const platformFields = (sum) =>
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
