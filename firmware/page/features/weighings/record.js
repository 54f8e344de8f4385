// The Record button.

import { ask, toast } from "../../core/dialogs.js";
import { sleep } from "../../core/dom.js";
import { weightText } from "../../core/format.js";
import { repeat } from "../../core/live.js";
import { command } from "../../scales/commands.js";
import { giveTimeIfUnknown } from "./clock.js";

const RETRY_MS = 1000;
const SECOND_TAP_MS = 1000;
const SAME_START_MS = 3000;

const recording = new Set();
let hasLog = false;
let startedMs = 0;
let asking = new AbortController();

export const canRecord = (id) => hasLog && recording.has(id);

// Called with every status. The scales that record change only with a restart.
export function followRecording(status) {
  hasLog = Boolean(status.weighings);
  const startMs = Date.now() - 1000 * status.uptime_s;
  if (!hasLog || Math.abs(startMs - startedMs) < SAME_START_MS) return;
  startedMs = startMs;
  asking.abort();
  asking = new AbortController();
  repeat(asking.signal, RETRY_MS, "/api/weighings/scales", ({ scales }) => {
    recording.clear();
    for (const { id } of scales) recording.add(id);
    asking.abort();
  });
}

export async function record(scale) {
  const question = `Its net weight is ${weightText(scale.net, scale)}. Is the load on it, and is its tare right?`;
  if (scale.net <= 0 && !(await ask(`Record ${scale.name}?`, question, "Record", true))) return;
  await giveTimeIfUnknown();
  const weighing = await command(scale, "record");
  if (!weighing) return;
  toast(
    `${scale.name}: recorded ${weightText(weighing.net, weighing)} as no. ${weighing.sequence}`,
  );
  await sleep(SECOND_TAP_MS); // the button stays busy
}
