// The gateway names keys and ids, which suits a program. A person knows labels and names.

import { byId } from "./dom.js";
import { features } from "./features.js";
import { words } from "./format.js";
import { t } from "./language.js";

export const PARAMETER_NOTES = JSON.parse(byId("parameter-notes").textContent);

// By key. Each field adds its own as it is drawn; advice names these before any form is open.
export const labels = new Map([
  ["poll_ms", "Poll every (ms)"],
  ["timeout_ms", "Time-out (ms)"],
]);

// Save names these though their forms may never have been drawn.
const weightLabel = (key) => features.map((each) => each.weightLabels?.[key]).find(Boolean);

// By id, as the gateway last gave them.
export const scaleNames = new Map();

const KEY = /"[^"]*"|(?<![\w/.-])[a-z]+(_[a-z]+)+(?![\w/-])/g;
const CONVERTED = /^\w+(?= of .* will be converted)/;
const GLOSS = /(?<!\d)（(\w+)）/g; // a translation gives the key after its word
const REQUEST_BODY = /[:;：；][^:;：；]*(\{"|"confirm").*/;
const SCALE_ID = new RegExp(
  `(?:\\bscale|\\bsum\\shas|${t("scale")})\\s(\\d+)(?![\\p{L}\\d]|\\s?[(（])`,
  "gu",
);

const isParameter = (key) => Object.values(PARAMETER_NOTES).some((notes) => key in notes);
const labelOf = (key) => labels.get(key) ?? (isParameter(key) ? words(key) : key);

// `message` is in the page's language already. `names` are users' own, which stay as they are.
export const inUsersWords = (message, names = new Set(), nameById = scaleNames) =>
  message
    .replace(REQUEST_BODY, "")
    .replace(CONVERTED, (key) => weightLabel(key) ?? words(key))
    .replace(GLOSS, (found, key) => (labels.has(key) ? "" : found))
    .replace(/"(\w+)": \{\}/g, (_, key) => `"${labelOf(key)}"`)
    .replace(KEY, (found, isKey) => (isKey && !names.has(found) ? labelOf(found) : found))
    .replace(SCALE_ID, (found, id) => {
      const name = nameById.get(Number(id));
      const isNamed = [...nameById.values()].some((each) => each?.toLowerCase().includes(found));
      return name && !isNamed ? `${found} (${name})` : found;
    });
