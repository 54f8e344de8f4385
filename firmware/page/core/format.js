// Numbers and words as people read them.

import { lookUp, t } from "./language.js";

// Exact: a weight has at most ten digits, and a JavaScript number holds fifteen.
export const digits = (value, decimals) => value.toFixed(decimals);

export const weightText = (value, { decimals, unit }) =>
  digits(value, decimals) + (unit ? ` ${unit}` : "");

export const grouped = (count) => count.toLocaleString("en");

// The gateway's messages are clauses, so that programs can join them.
export function sentence(clause) {
  const stop = t(".");
  // A script with a full stop of its own has no capitals, so a first letter there is a name's.
  if (stop === ".") clause = clause[0].toUpperCase() + clause.slice(1);
  return /\p{Sentence_Terminal}$/u.test(clause) ? clause : clause + stop;
}

// One of the gateway's codes as a label.
export const words = (key, context) =>
  lookUp(`${key}|${context}`) ??
  lookUp(key) ??
  key[0].toUpperCase() + key.slice(1).replace(/[-_]/g, " ");

export const lineText = (line) =>
  `${line.protocol}, address ${line.address}, ${line.baud} ${line.format}`;

export function duration(seconds) {
  const [minutes, hours, days] = [60, 3600, 86_400].map((each) => Math.floor(seconds / each));
  if (days) return `${days} d ${hours % 24} h`;
  if (hours) return `${hours} h ${minutes % 60} min`;
  return minutes ? `${minutes} min` : `${Math.floor(seconds)} s`;
}

// The decimal mark that this user's spreadsheet expects.
export const csvMark = () => ((0.5).toLocaleString().includes(",") ? "comma" : "point");
