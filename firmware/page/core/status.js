// What is shown above every view: whether the gateway answers, and what it says is wrong.

import { get, link, request, useOneLane } from "./api.js";
import { ask } from "./dialogs.js";
import { byId, el, redrawer } from "./dom.js";
import { gather } from "./features.js";
import { repeat } from "./live.js";
import { badge, bullets, button, notice } from "./widgets.js";

const EVERY_MS = 5000;
const PSRAM_BYTES = 500_000; // no chip has so much free without it
const NO_CONFIGURATION = "there is no configuration yet"; // the empty views already say so

let latest;

const drawLink = redrawer(byId("link"), (silent) => {
  document.body.classList.toggle("silent", silent);
  return silent ? badge("bad", "No connection") : badge("good", "Connected");
});

async function giveUpRestore() {
  const outcome = el("p", "The scales that it has not finished stay in doubt.");
  if (!(await ask("Give up the restore?", outcome, "Give up", true))) return;
  await request("DELETE", "/api/restore", undefined, { timeoutMs: 60_000 });
  showStatus(await get("/api/status"));
}

const drawNotices = redrawer(byId("notices"), ({ problems, cable, wifi, failedUpdate, restore }) => [
  restore &&
    notice(
      "warn",
      el("b", "A restore is unfinished. "),
      button("Give up", giveUpRestore),
      bullets(restore.waitsFor),
    ),
  problems.length > 0 &&
    notice(
      "bad",
      el("b", "A configuration was refused. "),
      el("a", { href: "#/setup/file" }, "Correct it"),
      bullets(problems),
    ),
  cable &&
    notice(
      "warn",
      `The gateway is not connected by its cable: ${cable}. `,
      el("a", { href: "#/setup/network" }, "Correct it"),
    ),
  wifi &&
    notice(
      "warn",
      `The gateway has not joined its Wi-Fi network: ${wifi}. `,
      el("a", { href: "#/setup/network" }, "Correct it"),
    ),
  failedUpdate &&
    notice("warn", `An update fell back, so the old version runs: ${failedUpdate}`),
]);

export const isPlainEsp32 = ({ platform, system_free }) =>
  platform === "esp32" && !(system_free > PSRAM_BYTES);

export function showStatus(status) {
  if (isPlainEsp32(status)) useOneLane();
  drawNotices({
    problems: status.config_problems.filter((problem) => problem !== NO_CONFIGURATION),
    // A gateway that has joined a Wi-Fi network may be meant to do without its cable.
    cable: !status.wifi?.connected && status.ethernet?.problem,
    wifi: status.wifi?.ssid && !status.wifi.connected && status.wifi.problem,
    restore: status.restore && { waitsFor: [status.restore.problem].filter(Boolean) },
    failedUpdate: status.install?.failed?.reason,
  });
  latest = status;
  link.dispatchEvent(new Event("status"));
  gather("followStatus", status);
}

// Calls `show(status)` now if there is one, and with each later one, until `signal`.
export function withStatus(signal, show) {
  link.addEventListener("status", () => show(latest), { signal });
  if (latest) show(latest);
}

export function watchStatus() {
  link.addEventListener("answered", () => drawLink(false));
  link.addEventListener("silent", () => drawLink(true));
  repeat(new AbortController().signal, EVERY_MS, "/api/status", showStatus);
}
