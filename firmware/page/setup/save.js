// Check, confirm, save, and see the gateway through its restart.

import { poll, post, request } from "../core/api.js";
import { ask, showDialog, toast } from "../core/dialogs.js";
import { el, sleep } from "../core/dom.js";
import { sentence } from "../core/format.js";
import { showStatus } from "../core/status.js";
import { keepToken } from "../core/token.js";
import { bullets, hint, notice } from "../core/widgets.js";
import {
  adopt,
  discard,
  draft,
  isObject,
  loadDraft,
  textOf,
  wasChangedElsewhere,
} from "./draft.js";
import { cableDirections } from "./ethernet.js";
import { fitNotice } from "./fit.js";

export const MASK = "********";
const GOING_DOWN_MS = 1500;
const LOOK_MS = 500;
const PATIENCE_MS = 20_000;
const TIMEOUT_MS = 60_000;

const addressLink = (href) => el("a", { href }, href);

// Where to find the gateway, if these settings may move it.
function directions(config) {
  const before = JSON.parse(draft.original);
  const { wifi, http } = config;
  const radio = draft.status.wifi;
  const port = Number(http?.port ?? 80);
  const addressAt = (host) => addressLink(`http://${host}${port === 80 ? "" : `:${port}`}/`);
  const changed = (key) => JSON.stringify(config[key]) !== JSON.stringify(before[key]);
  const radioGoesOff = radio && !wifi;
  if (draft.status.ethernet && (changed("ethernet") || radioGoesOff))
    return cableDirections(config, addressAt);
  if (radio && changed("wifi")) {
    const ownName = radio.access_point.ssid;
    if (!wifi) return [el("p", `The gateway will offer its own network, ${ownName}. Join that.`)];
    return [
      el(
        "p",
        `Join the network ${wifi.ssid} and open `,
        addressAt(wifi.ip ?? `${wifi.hostname ?? ownName}.local`),
      ),
      hint(
        `If the gateway cannot join, its own network ${ownName} returns after 30 seconds, and this page says why.`,
      ),
    ];
  }
  const moved = http && port !== Number(before.http?.port ?? 80);
  return moved ? [el("p", "The page moves to ", addressAt(location.hostname))] : null;
}

// The status of a gateway that has started since now, or null if the user stops waiting.
async function untilRestarted(wayThere) {
  const late = notice(
    "warn",
    "It has not come back at this address. Check its power and the network.",
  );
  const stop = el("button", { onclick: () => dialog.close() }, "Close");
  const waiting = el("p", { "aria-busy": true }, "Saved. The gateway is restarting");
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

async function notSaved(problems) {
  const advice = el("p", "Mend these first. The gateway runs on as it was.");
  await ask("Not saved", [advice, bullets(problems)]);
  return false;
}

// `file` is the configuration's bytes, and `config` as much of it as could be parsed.
export async function checkAndSave(file, config, cautions, choices) {
  const { checked, problems, warnings } = await post("/api/config/check", file, {
    timeoutMs: TIMEOUT_MS,
  });
  if (problems.length) return notSaved(problems);
  const wayThere = config && directions(config);
  const body = [
    el(
      "p",
      checked && "The settings are sound. ",
      "The gateway restarts, so for a few seconds a PLC gets no weights.",
    ),
    [...warnings, ...cautions].map((warning) => notice("warn", sentence(warning))),
    fitNotice(config, draft.status),
    choices,
    config && directions(config),
  ];
  if (!(await ask("Save and restart?", body, "Save and restart"))) return false;
  const saved = await request("PUT", "/api/config", file, { timeoutMs: TIMEOUT_MS });
  // A large one is checked only during the restart. Until then the draft is the only copy.
  if (saved.checked) discard();
  const status = await untilRestarted(wayThere);
  if (!saved.checked && status?.config_problems.length) return notSaved(status.config_problems);
  const token = config?.http?.token;
  if (token && token !== MASK) keepToken(String(token));
  discard();
  draft.choices = null;
  if (status) toast("Saved. The gateway is running again.");
  return true;
}

async function saveEdited(config) {
  const overwrites =
    "the configuration was changed elsewhere since you opened it, and saving undoes that";
  const cautions = (await wasChangedElsewhere()) ? [overwrites] : [];
  // Without its indentation, the largest site stays well inside the limit on size.
  return checkAndSave(new Blob([JSON.stringify(JSON.parse(textOf(config)))]), config, cautions);
}

export const saveDraft = () => saveEdited(draft.config);

// The rest stays a draft: new network settings would take the gateway away in mid set-up.
export async function saveModulesAndScales() {
  const whole = draft.config;
  const { ports, modules, scales } = whole;
  try {
    const saved = await saveEdited({ ...JSON.parse(draft.original), ports, modules, scales });
    if (saved) await loadDraft();
    return saved;
  } finally {
    adopt(whole);
  }
}

// The bytes go as they are: the gateway knows more encodings, and finds repeated keys.
export async function saveUpload(file) {
  let config;
  try {
    config = JSON.parse(await file.text());
  } catch {
    // The gateway's check says what is wrong, and where.
  }
  return checkAndSave(file, isObject(config) && config, ["this replaces the whole configuration"]);
}
