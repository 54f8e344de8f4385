// The gateway speaks English. Its messages are translated here, as its replies come in.
//
// It joins clauses and puts one inside another, so a message is read in every way that fits, and
// the reading that accounts for the most of it wins. What no reading knows stays in English.

import { fillIn, lookUp, patterns, t } from "./language.js";
import { inUsersWords, scaleNames } from "./wording.js";

// The fields of a reply that hold messages. No other is touched, so no name is.
const SPOKEN =
  /^(message|reason|notice|hint|note|meaning|warnings|changed|skipped|unread|(\w+_)?(error|problems?|cause))$/;
const JOINTS = /[:;,] | or |\n|(?<=\d) (?=[a-z_]+$)/g;
const VALUE = /^("[^"]*"?|[-\d.]+)$/;
// Each reason for doubt ends with it. The last is enough.
const REPEATED_WAY_OUT = /(: calibrate it, or check its reading and mark it as checked)(?=.*\1)/g;
const MOST_REMEMBERED = 2000;

// A reading is worth the number of characters that it knows. Lone words and joints only break ties.
const WORD_WORTH = 0.1;
const JOINT_WORTH = 0.2;
const MOST_DOUBT = 4.5; // more than "%s to %s" is worth, and less than "module %s"

const readings = new Map();
const names = new Set(); // of the scales and modules that replies have shown

// What speaks for a value that is copied: a list stays whole, but prose is hardly a value.
function worthAsValue(value) {
  if (names.has(value.replaceAll('"', ""))) return 2 * JOINT_WORTH;
  const count = (pattern) => value.match(pattern)?.length ?? 0;
  return 2 * JOINT_WORTH * count(/\w, \w/g) - Math.min(2 * count(/[a-z:] [a-z"]/g), MOST_DOUBT);
}

function* waysToRead(english) {
  if (VALUE.test(english)) return yield { text: english, worth: WORD_WORTH };
  const whole = !/^[A-Z][a-z]/.test(english) && lookUp(english); // a capital begins no clause
  if (whole)
    return yield { text: whole, worth: english.includes(" ") ? english.length : WORD_WORTH };
  for (const [pattern, translation] of patterns) {
    const values = pattern.exec(english)?.slice(1);
    if (!values) continue;
    let worth = english.length - values.join("").length;
    const text = fillIn(translation, (at, isMessage) => {
      const value = values[at];
      const inner = isMessage && read(value.trim());
      worth += inner.worth || worthAsValue(value);
      return inner ? inner.text : value;
    });
    yield { text, worth };
  }
  for (const { 0: joint, index } of english.matchAll(JOINTS)) {
    const before = english.slice(0, index);
    if (before.split('"').length % 2 === 0) continue; // inside a quotation
    const left = joint === ": " && names.has(before) ? { text: before, worth: 0 } : read(before);
    const right = read(english.slice(index + joint.length));
    const worth = left.worth + right.worth;
    if (worth) yield { text: left.text + t(joint) + right.text, worth: worth + JOINT_WORTH };
  }
}

function read(english) {
  if (!readings.has(english)) {
    let best = { text: english, worth: 0 };
    for (const way of waysToRead(english)) if (way.worth > best.worth) best = way;
    readings.set(english, best);
  }
  return readings.get(english);
}

export function translateMessage(english) {
  if (readings.size > MOST_REMEMBERED) readings.clear();
  return read(english).text;
}

function noteName(name) {
  if (name && !names.has(name)) readings.clear();
  names.add(name);
}

// In place, at any depth. A file's problems keep their keys, by which a user finds the place.
export function translateReply(value, key = "") {
  if (typeof value === "string") {
    if (!SPOKEN.test(key)) return value;
    const english = value.replace(REPEATED_WAY_OUT, "");
    const text = patterns.length ? translateMessage(english) : english;
    return key.endsWith("problems") ? text : inUsersWords(text, names);
  }
  if (Array.isArray(value)) return value.map((each) => translateReply(each, key));
  if (value?.constructor !== Object) return value;
  if (value.quality || value.model) [value.name, value.module].forEach(noteName);
  if (value.quality) scaleNames.set(value.id, value.name);
  for (const key in value) value[key] = translateReply(value[key], key);
  return value;
}
