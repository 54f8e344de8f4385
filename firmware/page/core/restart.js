// Sees the gateway through a restart.

import { poll } from "./api.js";
import { showDialog } from "./dialogs.js";
import { el, sleep } from "./dom.js";
import { showStatus } from "./status.js";
import { notice } from "./widgets.js";

const GOING_DOWN_MS = 1500;
const LOOK_MS = 500;
const PATIENCE_MS = 20_000;

// The status of a gateway that has started since now, or null if the user stops waiting.
export async function untilRestarted(words, wayThere) {
  const late = notice(
    "warn",
    "It has not come back at this address. Check its power and the network.",
  );
  const stop = el("button", { onclick: () => dialog.close() }, "Close");
  const waiting = el("p", { "aria-busy": true }, words);
  const dialog = showDialog("Restarting", waiting, wayThere, late, el(".actions.end", stop));
  late.hidden = true;
  const savedMs = performance.now();
  await sleep(GOING_DOWN_MS);
  while (dialog.open) {
    const status = await poll("/api/status").catch(() => null);
    const waitedMs = performance.now() - savedMs;
    if (status && 1000 * status.uptime_s <= waitedMs) {
      showStatus(status);
      dialog.close();
      return status;
    }
    late.hidden = Boolean(wayThere) || waitedMs < PATIENCE_MS;
    await sleep(LOOK_MS);
  }
  return null;
}
