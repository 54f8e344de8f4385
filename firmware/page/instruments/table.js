// The families that the gateway only reads, by model.

import { modbus } from "./modbus.js";

export const INSTRUMENTS = { modbus };
