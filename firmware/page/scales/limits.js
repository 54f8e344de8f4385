// What a scale can carry. Only its modules know, so they are asked when it is to be shown.

import { ApiError, get } from "../core/api.js";
import { modulePath } from "../modules/inputs.js";
import { scaleById, sizeOf } from "./readings.js";

const TIMEOUT_MS = 10_000;
const MOST_MEMBERS = 16; // each costs a request

// A number, or undefined where the module has none or cannot be asked.
export async function parameterOf({ module, channel }, name) {
  try {
    const path = modulePath(module, `parameters/${name}?channel=${channel}`);
    const { value } = await get(path, { timeoutMs: TIMEOUT_MS });
    return typeof value === "number" ? value : undefined;
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
  }
}

const partsOf = (scale) =>
  scale.sum && !scale.capacity ? scale.sum.map(scaleById).flatMap(partsOf) : [scale];

// In the scale's unit. A sum with no capacity of its own carries what its members do together.
export async function limitsOf(scale, signal) {
  if (scale.capacity) return { capacity: scale.capacity, division: scale.interval };
  const parts = partsOf(scale);
  if (parts.length > MOST_MEMBERS) return {};
  let capacity = 0;
  for (const part of parts) {
    if (signal.aborted) return {};
    const own = part.capacity ?? (await parameterOf(part, "capacity"));
    capacity += (own * sizeOf(part)) / sizeOf(scale);
    if (!capacity) return {};
  }
  const counts = !scale.sum && (await parameterOf(scale, "division"));
  return { capacity, division: counts / 10 ** scale.decimals };
}
