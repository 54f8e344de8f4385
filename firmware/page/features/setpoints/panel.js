// The set-points' states, and the dialog that changes their values with no restart.

import { ApiError, request } from "../../core/api.js";
import { ask, toast } from "../../core/dialogs.js";
import { el, redrawer } from "../../core/dom.js";
import { checkbox, decimalField, fields, wholeField } from "../../core/fields.js";
import { sentence } from "../../core/format.js";
import { live } from "../../core/live.js";
import { withStatus } from "../../core/status.js";
import { badge, button, hint, notice, panel } from "../../core/widgets.js";
import { limitsOf } from "../../scales/limits.js";
import { hasWeight, scaleById, sizeOf } from "../../scales/readings.js";

const EVERY_MS = 700;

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

function stateOf({ on, valid, problem, relay_problem }, fresh) {
  if (!fresh) return ["info", "Not known"];
  if (relay_problem) return ["bad", on ? "On: relay fault" : "Off: relay fault"];
  if (problem) return ["bad", "Off: to be confirmed"];
  if (!valid) return ["bad", "Off: no weight"];
  return on ? ["on", "On"] : ["off", "Off"];
}

// A phone's keypad for decimals has no minus.
export const valueFields = (values) => [
  decimalField("On at", values, "on_at", { inputMode: "text", required: true }),
  decimalField("Off at", values, "off_at", { inputMode: "text", required: true }),
  wholeField("Delay before on (ms)", values, "delay_ms", { placeholder: 0 }),
];

const CHINESE_UNITS = { 吨: "t", 公斤: "kg", 千克: "kg" };

// Only for a warning: the gateway reads the value itself.
function roughly(typed, unit) {
  const [, number, suffix] = /([-\d.,\s]*)(.*)/.exec(String(typed).normalize("NFKC"));
  const size = sizeOf({ unit: CHINESE_UNITS[suffix] ?? (suffix.toLowerCase() || unit) });
  return (parseFloat(number.replace(/\s/g, "").replace(",", ".")) * size) / sizeOf({ unit });
}

// Words, if a value is one that the weight cannot reach. `capacity` is in the set-point's unit.
const beyond = (values, { unit, capacity }) =>
  [values.on_at, values.off_at].some((value) => roughly(value, unit) > capacity) &&
  `A value is above the scale's capacity of ${[capacity, unit].join(" ").trim()}, so the set-point would never switch there.`;

async function capacityOf({ scale: id, unit }, signal) {
  const scale = scaleById(id);
  const { capacity } = await limitsOf(scale, signal);
  return Number(((capacity * sizeOf(scale)) / sizeOf({ unit })).toPrecision(12));
}

async function change(setpoint) {
  const { id, name, on_at, off_at, delay_ms } = setpoint;
  const values = { on_at, off_at, delay_ms };
  let meant = false;
  const insist = checkbox("Save it all the same", false, (on) => (meant = on));
  insist.hidden = true;
  const reverse = checkbox("Yes, reverse it", false, (on) => (values.confirm = on));
  reverse.hidden = true;

  async function save() {
    // The gateway keeps a value that is left out, so another person's change to it stays.
    const typed = Object.entries({ delay_ms: 0, ...values });
    const edits = Object.fromEntries(typed.filter(([key, value]) => value !== setpoint[key]));
    const message = !meant && beyond(edits, setpoint);
    if (message) {
      insist.hidden = false;
      throw new ApiError({ message });
    }
    try {
      await request("PUT", `/api/setpoints/${id}`, edits);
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
    insist,
    setpoint.relay && hint("Its relay follows the new values at once."),
  ];
  if (await ask(`Change ${name}`, body, "Change", false, save)) toast(`${name} is changed.`);
}

function confirmUse(setpoint) {
  const send = () => request("PUT", `/api/setpoints/${setpoint.id}`, { confirm: true });
  const body = [el("p", ruleOf(setpoint)), hint("It then switches by these values at once.")];
  return ask(`Is ${setpoint.name} right?`, body, "Confirm", true, send);
}

function makeRow(setpoint, signal) {
  let capacity; // a promise, once the scale has a weight
  let limit;
  const [words, state] = [el(""), el("")];
  const drawState = redrawer(state, ([kind, text]) => badge(kind, text));
  const drawWords = redrawer(
    words,
    ({ name, rule, delay_ms, relay, relay_problem, problem, unreached }) => [
      el("b", name),
      el("small", rule),
      delay_ms > 0 && el("small", `It waits ${delay_ms / 1000} s before it goes on.`),
      relay && el("small", `It drives ${relay}.`),
      relay_problem && notice("bad", `The relay may not follow: ${relay_problem}.`),
      unreached && notice("warn", unreached),
      problem &&
        notice(
          "bad",
          el("p", sentence(problem)),
          button("Confirm", () => confirmUse(setpoint), ".small"),
        ),
    ],
  );
  const node = el(
    ".setpoint",
    { role: "group", "aria-label": setpoint.name },
    words,
    el(
      ".actions",
      state,
      button("Change", async () => change({ ...setpoint, capacity: await capacity }), ".small"),
    ),
  );

  function show(latest, fresh) {
    setpoint = latest;
    if (hasWeight(scaleById(setpoint.scale)))
      capacity ??= capacityOf(setpoint, signal).then((found) => (limit = found));
    const unreached = beyond(setpoint, { ...setpoint, capacity: limit });
    drawState(stateOf(setpoint, fresh));
    drawWords({ ...setpoint, on: null, valid: null, rule: ruleOf(setpoint), unreached });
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
    rows = setpoints.map((setpoint) => make(setpoint, signal));
    return rows.map((row) => row.node);
  });

  function show(reply, latest) {
    if (!latest) return;
    const setpoints = reply.setpoints.filter(wanted);
    node.hidden = !setpoints.length;
    layOut(setpoints.map(({ id, name, scale }) => ({ id, name, scale })));
    rows.forEach((row, at) => row.show(setpoints[at], reply.fresh));
  }

  // A gateway with no set-points is never asked for them.
  withStatus(signal, ({ setpoints }) => {
    if (setpoints && !watching) live(signal, EVERY_MS, "/api/setpoints", show);
    watching ||= Boolean(setpoints);
  });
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
