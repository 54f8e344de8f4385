// An alarm in Set-up.

import { el, fill, redrawer } from "../../core/dom.js";
import { choiceField, decimalField, textField, wholeField } from "../../core/fields.js";
import { t } from "../../core/language.js";
import { hint, notice, panel } from "../../core/widgets.js";
import { draft } from "../../setup/draft.js";
import { listEditor, scaleField } from "../../setup/forms.js";

const SOURCES = [
  ["net", "Net weight"],
  ["gross", "Gross weight"],
  ["flow", "Rate of flow"],
  ["days_left", "Days of stock left"],
  ["warning", "A platform's warning"],
];

function newAlarm(others) {
  let id = 1;
  while (others.some((other) => Number(other.id) === id)) id++;
  return id <= draft.choices.limits.alarms && { id, name: `Alarm ${id}` };
}

const limitFields = (alarm) => {
  const inputMode = alarm.source === "flow" ? "text" : "decimal"; // some phones' digits lack a minus
  return [
    decimalField("Alarm below", alarm, "below", { inputMode }),
    decimalField("Alarm above", alarm, "above", { inputMode }),
    decimalField("Hysteresis", alarm, "hysteresis", {
      placeholder: 0,
      note: "It is over once the value is this far back from the limit.",
    }),
  ];
};

const scaleOf = (alarm) => draft.config.scales.find(({ id }) => String(id) === String(alarm.scale));

function capacityWarning(alarm, ...edited) {
  const node = el(".alarm-limits");
  const words = "A limit is over the scale's capacity, which no valid weight reaches.";
  const draw = redrawer(node, (isOver) => isOver && notice("warn", words));
  function check() {
    const isWeight = [undefined, "net", "gross"].includes(alarm.source);
    const capacity = Number(scaleOf(alarm)?.capacity);
    draw(isWeight && [alarm.below, alarm.above].some((limit) => limit > capacity));
  }
  for (const each of edited) ["input", "change"].forEach((it) => each.addEventListener(it, check));
  check();
  return node;
}

function alarmFields(alarm) {
  const limits = el(".alarm-limits", alarm.source !== "warning" && limitFields(alarm));
  function after() {
    const hasNone = alarm.source === "warning";
    for (const key of hasNone ? ["below", "above", "hysteresis"] : []) delete alarm[key];
    fill(limits, !hasNone && limitFields(alarm));
  }
  const [scale, source] = [scaleField(alarm), el(".alarm-limits")];
  function drawSource() {
    const fallback = scaleOf(alarm)?.stock ? "gross" : "net"; // a tare must not hide a silo's level
    fill(source, choiceField("Watches", alarm, "source", SOURCES, { fallback, after }));
  }
  drawSource();
  scale.addEventListener("change", drawSource);
  return [
    textField("Name", alarm, "name", { maxLength: draft.choices.limits.name_chars }),
    scale,
    source,
    limits,
    capacityWarning(alarm, scale, source, limits),
    wholeField("Delay (ms)", alarm, "delay_ms", { placeholder: 0 }),
    (draft.choices.relays.length > 0 || alarm.relay) &&
      choiceField("Relay", alarm, "relay", [["", t("none")], ...draft.choices.relays], {
        note: "It is energised while all is well.",
      }),
    wholeField("Id", alarm, "id", { note: "It fixes the PLC's bit." }),
  ];
}

export const alarmsForm = () =>
  panel(
    "Alarms",
    hint(
      "An alarm is active when its value is beyond a limit or not valid. It stays until that is over and it has been acknowledged. This is no safety device.",
    ),
    listEditor("alarms", "Add an alarm", newAlarm, alarmFields),
  );
