// A scale that is never empty.

import { flagField } from "../../core/fields.js";

export const neverEmpty = {
  name: "never_empty",
  scaleForm: (scale) =>
    flagField("It is never empty", scale, "never_empty", {
      note: "As a silo. If its module comes back from a power cut at zero, it is in doubt.",
    }),
};
