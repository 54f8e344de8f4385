// The features that have a part in the page, in the order in which their parts are shown.

import { alarms } from "./alarms/feature.js";
import { fillers } from "./fillers/feature.js";
import { flow } from "./flow/feature.js";
import { inputs } from "./inputs/feature.js";
import { metrics } from "./metrics/feature.js";
import { mqtt } from "./mqtt/feature.js";
import { neverEmpty } from "./never_empty/feature.js";
import { ota } from "./ota/feature.js";
import { platforms } from "./platforms/feature.js";
import { setpoints } from "./setpoints/feature.js";
import { siloCalibration } from "./silo_calibration/feature.js";
import { sntp } from "./sntp/feature.js";
import { stock } from "./stock/feature.js";
import { strings } from "./strings/feature.js";
import { weighings } from "./weighings/feature.js";

export const FEATURES = [
  platforms,
  siloCalibration,
  neverEmpty,
  fillers,
  weighings,
  setpoints,
  alarms,
  flow,
  stock,
  inputs,
  sntp,
  mqtt,
  strings,
  metrics,
  ota,
];
