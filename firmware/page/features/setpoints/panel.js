// The set-points' states, and the dialog that changes their values with no restart.

import { request } from "../../core/api.js";
import { ask, toast } from "../../core/dialogs.js";
import { el, redrawer } from "../../core/dom.js";
import { checkbox, decimalField, fields, wholeField } from "../../core/fields.js";
import { live } from "../../core/live.js";
import { badge, button, hint, notice, panel } from "../../core/widgets.js";
import { scaleById } from "../../scales/readings.js";

const EVERY_MS = 700;

let configured = false;
const news = new EventTarget();

// Called with every status. A gateway with no set-points is never asked for them.
export function followSetpoints(status) {
  configured = Boolean(status.setpoints);
  news.dispatchEvent(new Event("status"));
}

function ruleOf({ on_at, off_at, unit, source, scale }) {
  const [on, off] = [on_at, off_at].map((value) => (unit ? `${value} ${unit}` : value));
  const name = scaleById(scale)?.name ?? `#${scale}`;
  const rules = {
    net: [
      `${name}, net: on at ${on} or more, off at ${off} or less.`,
      `${name}, net: on at ${on} or less, off at ${off} or more.`,
    ],
    gross: [
      `${name}, gross: on at ${on} or more, off at ${off} or less.`,
      `${name}, gross: on at ${on} or less, off at ${off} or more.`,
    ],
  };
  return rules[source][on_at > off_at ? 0 : 1];
}

function stateOf({ on, valid, relay_problem }, fresh) {
  if (!fresh) return ["info", "Not known"];
  if (relay_problem) return ["bad", on ? "On: relay fault" : "Off: relay fault"];
  if (!valid) return ["bad", "Off: no weight"];
  return on ? ["on", "On"] : ["off", "Off"];
}

// A phone's keypad for decimals has no minus.
export const valueFields = (values) => [
  decimalField("On at", values, "on_at", { inputMode: "text", required: true }),
  decimalField("Off at", values, "off_at", { inputMode: "text", required: true }),
  wholeField("Delay before on (ms)", values, "delay_ms", { placeholder: 0 }),
];

async function change(setpoint) {
  const { id, name, on_at, off_at, delay_ms } = setpoint;
  const values = { on_at, off_at, delay_ms };
  const reverse = checkbox("Yes, reverse it", false, (on) => (values.confirm = on));
  reverse.hidden = true;

  async function save() {
    try {
      // The gateway keeps a value that is left out, and an emptied delay means none.
      await request("PUT", `/api/setpoints/${id}`, { delay_ms: 0, ...values });
    } catch (error) {
      if (error.code === "confirmation-needed") {
        reverse.hidden = false;
        error.message = "these values reverse the set-point, so it would be on where it is now off";
      }
      throw error;
    }
  }

  const body = [
    hint(ruleOf(setpoint)),
    fields(valueFields(values)),
    reverse,
    setpoint.relay && hint("Its relay follows the new values at once."),
  ];
  if (await ask(`Change ${name}`, body, "Change", false, save)) toast(`${name} is changed.`);
}

function makeRow(setpoint) {
  const [words, state] = [el(""), el("")];
  const drawState = redrawer(state, ([kind, text]) => badge(kind, text));
  const drawWords = redrawer(words, ({ name, rule, delay_ms, relay, relay_problem }) => [
    el("b", name),
    el("small", rule),
    delay_ms > 0 && el("small", `It waits ${delay_ms / 1000} s before it goes on.`),
    relay && el("small", `It drives ${relay}.`),
    relay_problem && notice("bad", `The relay may not follow: ${relay_problem}.`),
  ]);
  const node = el(
    ".setpoint",
    { role: "group", "aria-label": setpoint.name },
    words,
    el(
      ".actions",
      state,
      button("Change", () => change(setpoint), ".small"),
    ),
  );

  function show(latest, fresh) {
    setpoint = latest;
    drawState(stateOf(setpoint, fresh));
    drawWords({ ...setpoint, on: null, valid: null, rule: ruleOf(setpoint) });
  }

  return { node, show };
}

// For the overview: the name and the state, which lead to the scale's own page.
function makeChip({ name, scale }) {
  const state = el("span");
  const drawState = redrawer(state, ([kind, text]) => badge(kind, text));
  return {
    node: el("a.chip", { href: `#/scales/${scale}` }, name, state),
    show: (setpoint, fresh) => drawState(stateOf(setpoint, fresh)),
  };
}

// Keeps `list` filled with `make(setpoint)` for those that are `wanted`; with none, `node` hides.
function watchSetpoints(signal, node, list, make, wanted) {
  let [rows, watching] = [[], false];
  const layOut = redrawer(list, (setpoints) => {
    rows = setpoints.map(make);
    return rows.map((row) => row.node);
  });

  function show(reply, latest) {
    if (!latest) return;
    const setpoints = reply.setpoints.filter(wanted);
    node.hidden = !setpoints.length;
    layOut(setpoints.map(({ id, name, scale }) => ({ id, name, scale })));
    rows.forEach((row, at) => row.show(setpoints[at], reply.fresh));
  }

  function watch() {
    if (configured && !watching) live(signal, EVERY_MS, "/api/setpoints", show);
    watching ||= configured;
  }

  news.addEventListener("status", watch, { signal });
  watch();
  node.hidden = true;
  return node;
}

export function setpointChips(signal) {
  const node = el("nav.chips", { "aria-label": "Set-points" });
  return watchSetpoints(signal, node, node, makeChip, () => true);
}

export function setpointsPanel(signal, scaleId) {
  const list = el(".rows");
  const isOurs = ({ scale }) => scale === scaleId;
  return watchSetpoints(signal, panel("Set-points", list), list, makeRow, isOurs);
}
