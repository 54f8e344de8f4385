// Form fields that edit one key of an object in place. An emptied field removes its key.
//
// They judge nothing: the gateway does, so its rules and its words exist once.

import { el } from "./dom.js";
import { labels } from "./wording.js";

let hintCount = 0;

function labelled(label, control, note, look = ".field") {
  const id = `hint-${++hintCount}`;
  if (note) control.setAttribute("aria-describedby", id);
  return el(look, el("label", el("span", label), control), note && el("small", { id }, note));
}

function store(object, key, value) {
  if (value === "") delete object[key];
  else object[key] = value;
}

// Gives `change(value, isAsDrawn)`. A field that is put back leaves the object as it was.
function editor(label, object, key) {
  const drawn = key in object ? object[key] : "";
  labels.set(key, label);
  return (value, isAsDrawn) => store(object, key, isAsDrawn ? drawn : value);
}

// Options: `note`, `parse`, `after` (called on a change), and any property of the input.
export function textField(label, object, key, { note, parse = String, after, ...properties } = {}) {
  const input = el("input", {
    value: object[key] ?? "",
    spellcheck: false,
    autocomplete: "off",
    ...properties,
  });
  const [change, drawn] = [editor(label, object, key), input.value];
  input.oninput = () => {
    change(parse(input.value), input.value === drawn);
    after?.();
  };
  return labelled(label, input, note);
}

// A Chinese keyboard may give full-width digits.
export function typedWhole(typed) {
  const text = typed.normalize("NFKC").trim();
  return /^\d+$/.test(text) ? Number(text) : text;
}

export const wholeField = (label, object, key, options) =>
  textField(label, object, key, { inputMode: "numeric", parse: typedWhole, ...options });

// Sent as it was typed: the gateway reads commas and units, and no digit is lost.
export const decimalField = (label, object, key, options) =>
  textField(label, object, key, { inputMode: "decimal", parse: (text) => text.trim(), ...options });

// For names that a phone must not capitalise.
export const codeField = (label, object, key, options) =>
  textField(label, object, key, { autocapitalize: "none", ...options });

// The gateway keeps a stored secret whose key is absent, and removes one that is "".
export function secretField(label, object, key, note) {
  const after = () => (object[key] ??= "");
  const onfocus = (event) => event.target.select();
  return textField(label, object, key, {
    note,
    after,
    onfocus,
    type: "password",
    autocomplete: "new-password",
  });
}

const loose = (value) =>
  String(value)
    .toLowerCase()
    .replace(/[^a-z0-9]/g, "");

// Files spell values freely: "SJ-101T", "8n1", "9600".
export const sameValue = (one, other) =>
  String(one) === String(other) || (loose(one) === loose(other) && /[a-z]/i.test(one));

// `choices` are values, or [value, label]. `fallback` is what an absent key stands for.
export function choiceField(label, object, key, choices, { note, fallback = "", after } = {}) {
  const pairs = choices.map((choice) => (Array.isArray(choice) ? choice : [choice, choice]));
  const current = object[key] ?? fallback;
  let at = pairs.findIndex(([value]) => sameValue(value, current));
  if (at < 0) at = pairs.push([current, current]) - 1;
  const select = el(
    "select",
    pairs.map(([, text]) => el("option", String(text))),
  );
  select.selectedIndex = at;
  const change = editor(label, object, key);
  select.onchange = () => {
    change(pairs[select.selectedIndex][0], select.selectedIndex === at);
    after?.();
  };
  return labelled(label, select, note);
}

export function checkbox(label, checked, change, note) {
  const input = el("input", { type: "checkbox", checked, onchange: () => change(input.checked) });
  return el("label.check", input, el("span", label, note && el("small", note)));
}

export function flagField(label, object, key, { note, fallback = false } = {}) {
  const drawn = /^(true|yes|on|1)$/i.test(object[key] ?? fallback);
  const change = editor(label, object, key);
  return checkbox(label, drawn, (on) => change(on, on === drawn), note);
}

export const fields = (...children) => el(".fields", children);

// A section that is on while `key` exists. Turned off and on again, it has kept its values.
export function optionalSection(label, object, key, draw, { note, initial = {} } = {}) {
  const section = object[key]?.constructor === Object ? object[key] : initial;
  labels.set(key, label);
  const body = el(".indented", { hidden: !object[key] }, draw(section));
  if (object[key]) object[key] = section;
  const change = (on) => {
    store(object, key, on ? section : "");
    body.hidden = !on;
  };
  return el("", checkbox(label, Boolean(object[key]), change, note), body);
}

export const more = (summary, ...children) => el("details", el("summary", summary), children);
