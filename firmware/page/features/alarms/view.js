// Every alarm with its value, and the history.

import { request } from "../../core/api.js";
import { ask } from "../../core/dialogs.js";
import { el, redrawer, setText } from "../../core/dom.js";
import { sentence } from "../../core/format.js";
import { live, repeat } from "../../core/live.js";
import { withStatus } from "../../core/status.js";
import {
  badge,
  button,
  emptyState,
  facts,
  heading,
  hint,
  linkButton,
  notice,
  panel,
  waiting,
} from "../../core/widgets.js";
import { acknowledgeButton, alarmWords, CONDITIONS } from "./banner.js";

const EVERY_MS = 1000;
const HISTORY_MS = 3000;

const withUnit = (value, unit) => (value === null ? "" : `${value} ${unit ?? ""}`.trim());

function stateBadge({ active, acknowledged, condition }) {
  if (active) return acknowledged ? badge("warn", "Acknowledged") : badge("bad", "Active");
  return condition ? badge("info", "Delay is running") : badge("good", "All is well");
}

function confirmButton({ id }) {
  const confirm = () => request("PUT", `/api/alarms/${id}`, { confirm: true });
  const question = "Its limits will hold for the scale that now has this id.";
  return button("Confirm its scale", () => ask("Confirm?", question, "Confirm", false, confirm));
}

function drawCard(alarm, value) {
  const { active, acknowledged, unit } = alarm;
  const buttons = [
    active && !acknowledged && acknowledgeButton(alarm),
    alarm.problem && confirmButton(alarm),
  ];
  return panel(
    "",
    el(".heading", el("h2", alarm.name), stateBadge(alarm)),
    (active || alarm.condition) && el("p", alarmWords(alarm)),
    alarm.reason && notice("warn", sentence(alarm.reason)),
    facts([
      ["Scale", el("a", { href: `#/scales/${alarm.scale}` }, `#${alarm.scale}`)],
      ["Value", alarm.source !== "warning" && value],
      ["Alarm below", withUnit(alarm.below, unit)],
      ["Alarm above", withUnit(alarm.above, unit)],
      ["Relay", alarm.relay],
    ]),
    buttons.some(Boolean) && el(".actions", buttons),
  );
}

// The value changes apart from the rest, so that no button is replaced under a finger.
function makeCard() {
  const [node, value] = [el(".alarm"), el("span")];
  const draw = redrawer(node, (alarm) => drawCard(alarm, value));
  function show(alarm, fresh) {
    draw({ ...alarm, value: null });
    setText(value, (fresh && withUnit(alarm.value, alarm.unit)) || "–");
  }
  return { node, show };
}

function eventWords({ event, by }) {
  if (event === "raised") return CONDITIONS[by];
  if (event === "cleared") return "It is over";
  return by === "plc" ? "Acknowledged by a PLC" : "Acknowledged";
}

const drawEvent = (event) =>
  el(
    ".alarm-event",
    el("b", event.name),
    el("span", withUnit(event.value, event.unit)),
    el("span", eventWords(event)),
    el("small", event.time ? new Date(event.time).toLocaleString("sv") : "Time unknown"),
  );

const drawHistory = (events) =>
  events.length ? events.map(drawEvent) : hint("Nothing has happened yet.");

export function alarmsView(signal) {
  const [list, history, cards] = [el(".stack", waiting()), el(".stack"), new Map()];
  const setUp = () => linkButton("Set up alarms", "#/setup/alarms");
  const drawList = redrawer(list, (ids) =>
    ids.length
      ? ids.map((id) => cards.get(id).node)
      : emptyState("No alarms", "An alarm tells you when a value is out of bounds.", setUp()),
  );
  live(signal, EVERY_MS, "/api/alarms", ({ alarms, fresh }, latest) => {
    if (!latest) return;
    for (const alarm of alarms) {
      if (!cards.has(alarm.id)) cards.set(alarm.id, makeCard());
      cards.get(alarm.id).show(alarm, fresh);
    }
    drawList(alarms.map(({ id }) => id));
  });
  const showHistory = redrawer(history, drawHistory);
  repeat(signal, HISTORY_MS, "/api/alarms/history", ({ events }) => showHistory(events));
  return el(".narrow", heading("Alarms"), list, panel("History", history));
}

export function alarmsLink(signal) {
  const node = el("", { hidden: true }, el("a", { href: "#/alarms" }, "No alarm is active"));
  withStatus(signal, ({ alarms }) => (node.hidden = !alarms || alarms.active.length > 0));
  return node;
}
