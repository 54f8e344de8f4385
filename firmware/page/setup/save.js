// Check, confirm, save, and see the gateway through its restart.

import { post, request } from "../core/api.js";
import { ask, toast } from "../core/dialogs.js";
import { el } from "../core/dom.js";
import { sentence } from "../core/format.js";
import { untilRestarted } from "../core/restart.js";
import { keepToken } from "../core/token.js";
import { bullets, hint, notice } from "../core/widgets.js";
import { inUsersWords } from "../core/wording.js";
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
import { sectionsOfEntries } from "./references.js";

export const MASK = "********";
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

async function notSaved(problems) {
  const advice = el("p", "Correct these first. The gateway runs on as it was.");
  await ask("Not saved", [advice, bullets(problems)]);
  return false;
}

function sharedNames({ scales }) {
  const names = [scales].flat().map((scale) => String(scale?.name ?? "").trim());
  const shared = new Set(names.filter((name, at) => name && names.indexOf(name) < at));
  return [...shared].map((name) => `More than one scale is named ${name}.`);
}

// `file` is the configuration's bytes, and `config` as much of it as could be parsed.
// `reword` puts a problem in the words of the forms, if it was made there.
// `restore` saves it in our place, with its own tares and calibrations: the warnings are void.
export async function checkAndSave(file, config, cautions, choices, reword = String, restore) {
  const found = await post("/api/config/check", file, { timeoutMs: TIMEOUT_MS });
  const { checked, problems, warnings } = restore ? { ...found, warnings: [] } : found;
  if (problems.length) return notSaved(problems.map(reword));
  const areNamesChecked = checked && !restore;
  const doubts = [...warnings, ...cautions, ...(areNamesChecked ? [] : sharedNames(config))];
  const wayThere = config && directions(config);
  const body = [
    el(
      "p",
      checked && !doubts.length && "The settings are sound. ",
      "The gateway restarts, so for a few seconds a PLC gets no weights.",
    ),
    doubts.map((warning) => notice("warn", sentence(warning))),
    fitNotice(config, draft.status),
    choices,
    config && directions(config),
  ];
  if (!(await ask("Save and restart?", body, "Save and restart", warnings.length > 0)))
    return false;
  const saved = await (restore?.(file) ??
    request("PUT", "/api/config", file, { timeoutMs: TIMEOUT_MS }));
  // A large one is checked only during the restart. Until then the draft is the only copy.
  const { config: edited } = draft;
  if (saved.checked) discard();
  const status = await untilRestarted("Saved. The gateway is restarting", wayThere);
  if (status?.config_problems.length) {
    draft.config = edited;
    return notSaved(status.config_problems.map(reword));
  }
  const token = config?.http?.token;
  if (token && token !== MASK) keepToken(String(token));
  discard();
  draft.choices = null;
  if (status) toast("Saved. The gateway is running again.");
  return true;
}

export async function saveEdited(config) {
  const overwrites =
    "the configuration was changed elsewhere since you opened it, and saving undoes that";
  const cautions = (await wasChangedElsewhere()) ? [overwrites] : [];
  // Without its indentation, the largest site stays well inside the limit on size.
  const file = new Blob([JSON.stringify(JSON.parse(textOf(config)))]);
  const nameById = new Map(
    [config.scales].flat().map((scale) => [Number(scale?.id), scale?.name && String(scale.name)]),
  );
  const reword = (problem) => inUsersWords(problem, undefined, nameById);
  return checkAndSave(file, config, cautions, null, reword);
}

export const saveDraft = () => saveEdited(draft.config);

// The rest stays a draft: new network settings would take the gateway away in mid set-up.
export async function saveModulesAndScales() {
  const keys = ["ports", "modules", "scales", ...sectionsOfEntries().map(({ section }) => section)];
  const partOf = (config) => Object.fromEntries(keys.map((key) => [key, config[key]]));
  let whole = draft.config;
  try {
    const saved = await saveEdited({ ...JSON.parse(draft.original), ...partOf(whole) });
    if (saved) {
      await loadDraft();
      whole = { ...whole, ...partOf(draft.config) }; // the new scales now have their `_uid`
    }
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
  if (config?.format === "weighgate-site-backup")
    return notSaved(["This is a backup of a whole site. Give it to Restore a site, above."]);
  if (config?.model && config.channels)
    return notSaved(["This is one module's backup. Restore it under Modules, Backup."]);
  return checkAndSave(file, isObject(config) && config, ["this replaces the whole configuration"]);
}
