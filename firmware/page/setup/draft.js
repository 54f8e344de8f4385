// The configuration while it is being edited. Steps change it in place; nothing is sent until Save.

import { get } from "../core/api.js";

export const draft = {
  config: null,
  original: "", // the text of `config` before any change
  brokenText: null, // what was typed under File, while it is not JSON
  stored: "", // as the gateway sent it
  unreadable: null, // the problems of a stored file that is not JSON
  choices: null,
  status: null,
};

export const isObject = (value) => value?.constructor === Object;

const fetchConfig = () => get("/api/config?uids=1", { timeoutMs: 20_000 });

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

// A key that is emptied and typed again has moved to the end.
const sorted = (text) =>
  JSON.stringify(JSON.parse(text), (_, value) =>
    isObject(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value,
  );

export const isChanged = () =>
  Boolean(draft.config) &&
  (draft.brokenText !== null || sorted(textOf(draft.config)) !== sorted(draft.original));

// The forms cannot show a file in which, say, `modules` is a number. Its text can still be mended.
export function fitsTheForms() {
  const { ports, modules, scales, modbus } = draft.config;
  const isList = (list) => Array.isArray(list) && list.every(isObject);
  return isObject(ports) && isObject(modbus) && isList(modules) && isList(scales);
}

export function discard() {
  draft.config = draft.brokenText = null;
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

// Its `_uid` tells the gateway that it is new, so it inherits nothing from one that had its id.
export const addScale = (scale) =>
  draft.config.scales.push({ id: freeScaleId(), ...scale, _uid: 0 });

export const scaleTitle = (scale) => `#${scale.id} ${scale.name ?? ""}`;

addEventListener("beforeunload", (event) => isChanged() && event.preventDefault());
