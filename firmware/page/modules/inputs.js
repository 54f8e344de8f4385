// Form fields made from the rows of a driver's table, as the API describes them.

import { el } from "../core/dom.js";
import { choiceField, decimalField, fields, flagField, textField } from "../core/fields.js";
import { digits, sentence, words } from "../core/format.js";
import { t } from "../core/language.js";
import { translateMessage } from "../core/messages.js";
import { PARAMETER_NOTES } from "../core/wording.js";

const UNBOUNDED_COUNTS = 2e9; // a limit that is only the register's width tells a user nothing

export const modulePath = (name, rest) => `/api/modules/${encodeURIComponent(name)}/${rest}`;

export const noteOn = (model, name) => t(PARAMETER_NOTES[model]?.[name] ?? "").replaceAll("_", " ");

export const knownWeightField = ({ unit }, known) =>
  fields(decimalField(unit ? `Known weight (${unit})` : "Known weight", known, "weight"));

const shown = (field, value) =>
  typeof value === "number" && Number.isInteger(field.decimals)
    ? digits(value, field.decimals)
    : value;

const choiceText = (choice) => translateMessage(String(choice));

export function valueText(field) {
  if (field.value === null) return field.error ?? "–";
  if (field.type === "flag") return field.value ? t("yes") : t("no");
  const value = field.type === "choice" ? choiceText(field.value) : shown(field, field.value);
  return `${value} ${t(field.unit ?? "")}`.trim();
}

function input(model, field, values) {
  const label = words(field.name) + (field.unit ? ` (${t(field.unit)})` : "");
  const range =
    field.max * 10 ** (field.decimals ?? 0) < UNBOUNDED_COUNTS &&
    `From ${shown(field, field.min)} to ${shown(field, field.max)}.`;
  const note = [field.error && sentence(field.error), noteOn(model, field.name), range]
    .filter(Boolean)
    .join(" ");
  if (field.type === "flag") return flagField(label, values, field.name, { note });
  if (field.type === "choice") {
    const choices = field.choices.map((choice) => [choice, choiceText(choice)]);
    return choiceField(label, values, field.name, choices, { note });
  }
  if (field.type === "text") return textField(label, values, field.name, { note });
  // A phone's decimal keypad has no minus.
  return decimalField(label, values, field.name, {
    note,
    inputMode: field.min < 0 ? "text" : "decimal",
  });
}

// `nodes(some)` draws the fields. `values` has them all, and `changes()` those that were edited.
export function makeInputs(model, described) {
  const start = described.map((field) => [field.name, shown(field, field.value ?? field.default)]);
  const before = Object.fromEntries(
    start.filter(([, value]) => value !== undefined && value !== null),
  );
  const values = { ...before };
  // An emptied field is sent as "", so that the gateway refuses it and it is not passed over.
  const names = described.map(({ name }) => name);
  const changes = () =>
    Object.fromEntries(
      names
        .filter((name) => values[name] !== before[name])
        .map((name) => [name, values[name] ?? ""]),
    );
  const nodes = (some = described) =>
    el(
      ".fields",
      some.map((field) => input(model, field, values)),
    );
  return { values, changes, nodes };
}
