// Alarms: a banner above every view, their own view, and their step of Set-up.

import { showBanner } from "./banner.js";
import { alarmsForm } from "./form.js";
import { alarmsLink, alarmsView } from "./view.js";

export const alarms = {
  name: "alarms",
  weightLabels: { below: "Alarm below", above: "Alarm above", hysteresis: "Hysteresis" },
  // A phone's menu is full, so the banner and the Scales view lead to it.
  view: { title: "Alarms", icon: "", show: alarmsView, isOffered: () => false },
  followStatus: (status) => showBanner(status.alarms),
  overview: alarmsLink,
  registers: ["alarms", "Alarms"],
  step: { title: "Alarms", form: alarmsForm },
  entries: { section: "alarms", title: ({ name, id }) => `Alarm ${name ?? id}` },
};
