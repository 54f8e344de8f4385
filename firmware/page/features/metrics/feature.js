// Prometheus metrics.

import { optionalSection } from "../../core/fields.js";
import { hint } from "../../core/widgets.js";
import { draft } from "../../setup/draft.js";

export const metrics = {
  name: "metrics",
  plantForm: () =>
    optionalSection("Serve Prometheus metrics", draft.config, "metrics", () =>
      hint("They are at /metrics."),
    ),
};
