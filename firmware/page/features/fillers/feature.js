// Fillers: the operator's screen, and their step of Set-up.

import { fillersForm } from "./form.js";
import { fillersView } from "./view.js";

export const fillers = {
  name: "fillers",
  weightLabels: {
    target: "Target",
    fine_from: "Fine feed from",
    in_flight: "In flight",
    tolerance: "Tolerance",
    falling_by: "Stop if the weight falls by",
    no_flow_below: "No flow is a gain under",
    learn_limit: "Learn only from errors up to",
  },
  view: {
    title: "Filling",
    icon: "M5,4h14l-5,7v3h-4v-3zM12,17v1M7,17v4h10v-4",
    show: fillersView,
    isOffered: (status) => status.fillers,
  },
  registers: ["fillers", "Fillers"],
  step: { title: "Filling", form: fillersForm },
  entries: { section: "fillers", title: ({ name, id }) => `Filler ${name ?? id}` },
};
