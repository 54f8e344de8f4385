// Calibrating a scale that cannot be emptied: a view of its own, reached from the scale's page.

import { el } from "../../core/dom.js";
import { linkButton } from "../../core/widgets.js";
import { siloCalibrationView } from "./view.js";

const TITLE = "Calibration without emptying";

export const siloCalibration = {
  name: "silo_calibration",
  view: { title: TITLE, icon: "", show: siloCalibrationView, isOffered: () => false },
  scalePage: (signal, id) => el(".actions", linkButton(TITLE, `#/silo_calibration/${id}`)),
};
