// The families that the gateway only reads, by model.

import { indicator } from "./indicator.js";
import { modbus } from "./modbus.js";

export const INSTRUMENTS = { modbus, indicator };
