// The configuration while it is being edited. Steps change it in place; nothing is sent until Save.

import { get } from "../core/api.js";

export const draft = {
  config: null,
  original: "", // the text of `config` before any change
  stored: "", // as the gateway sent it
  unreadable: null, // the problems of a stored file that is not JSON
  choices: null,
  status: null,
};

export const isObject = (value) => value?.constructor === Object;

const fetchConfig = () => get("/api/config", { timeoutMs: 20_000 });

// The parts that the steps edit are made to exist, and are left out again while they are empty.
const EMPTY = { ports: "{}", modules: "[]", scales: "[]", modbus: "{}" };

export function adopt(config) {
  for (const [key, empty] of Object.entries(EMPTY)) config[key] ||= JSON.parse(empty);
  draft.config = config;
}

export function textOf(config) {
  const kept = Object.entries(config).filter(
    ([key, value]) => !(key in EMPTY) || JSON.stringify(value) !== EMPTY[key],
  );
  return JSON.stringify(Object.fromEntries(kept), null, 2);
}

export const isChanged = () => Boolean(draft.config) && textOf(draft.config) !== draft.original;

// The forms cannot show a file in which, say, `modules` is a number. Its text can still be mended.
export function fitsTheForms() {
  const { ports, modules, scales, modbus } = draft.config;
  const isList = (list) => Array.isArray(list) && list.every(isObject);
  return isObject(ports) && isObject(modbus) && isList(modules) && isList(scales);
}

export function discard() {
  draft.config = null;
}

// Fetches afresh unless that would lose changes. A broken file gives an empty draft.
export async function loadDraft() {
  if (isChanged()) return;
  discard();
  draft.status = await get("/api/status", { timeoutMs: 10_000 });
  draft.choices ??= await get("/api/config/choices");
  draft.unreadable = null;
  let config;
  try {
    config = await fetchConfig();
  } catch (error) {
    if (error.code !== "unreadable-config") throw error;
    draft.unreadable = error.problems;
  }
  draft.stored = JSON.stringify(config);
  adopt(isObject(config) ? config : { version: 1, http: {} });
  // No PLC can count on the older way with a site that has no scales yet.
  if (fitsTheForms() && !draft.config.scales.length) draft.config.modbus.coils ??= "rising-edge";
  draft.original = textOf(draft.config);
}

// Another user may have saved, and a change of a module's address is saved at once.
export async function wasChangedElsewhere() {
  return !draft.unreadable && JSON.stringify(await fetchConfig()) !== draft.stored;
}

export function freeScaleId() {
  // An id that a sum still names is not free: the new scale would join that sum unasked.
  const taken = draft.config.scales.flatMap((scale) => [scale.id, scale.sum].flat()).map(Number);
  let id = 1;
  while (taken.includes(id)) id++;
  return id;
}

export function freeModuleName(wanted) {
  const isTaken = (name) => draft.config.modules.some((module) => module.name === name);
  let name = wanted;
  for (let number = 2; isTaken(name); number++) name = `${wanted}-${number}`;
  return name;
}

// No partial sum may appear unasked, so a sum keeps the id, and the check at Save names the gap.
export function removeScales(unwanted) {
  draft.config.scales = draft.config.scales.filter((scale) => !unwanted(scale));
}

export const scaleTitle = (scale) => `#${scale.id} ${scale.name ?? ""}`;

addEventListener("beforeunload", (event) => isChanged() && event.preventDefault());
