// What is wrong and what to do about it; the wire's bytes; the PLC's registers.

import { el, redrawer } from "../core/dom.js";
import { duration, grouped, sentence } from "../core/format.js";
import { t } from "../core/language.js";
import { repeat } from "../core/live.js";
import { badge, facts, heading, notice, panel, table, tabs, waiting } from "../core/widgets.js";
import { powerUpZeroWarning } from "../modules/power_up_zero.js";
import { registersPart } from "./registers.js";
import { tracePart } from "./trace.js";

const EVERY_MS = 2000;

const drawAdvice = (advice) =>
  advice.length
    ? advice.map(({ module, port, name, message }) =>
        notice("warn", el("b", `${name ?? module ?? port}: `), sentence(message)),
      )
    : notice("good", "No fault is seen on the wires.");

const counters = (module) => [
  module.name,
  badge(module.state === "online" ? "good" : "bad", t(module.state)),
  module.polls_per_s.toFixed(1),
  ...["samples", "timeouts", "checksum_errors", "refusals"].map((key) => grouped(module[key])),
  module.last_error,
];

function drawCounters(modules) {
  const titles = [
    "Module",
    "State",
    "#Polls/s",
    "#Samples",
    "#Time-outs",
    "#Checksum errors",
    "#Refusals",
    "Last error",
  ];
  return (
    modules.length > 0 && panel("Counters since the start", table(titles, modules.map(counters)))
  );
}

function drawGateway(status) {
  const { ethernet, wifi, errors } = status;
  const errorRow = (error) => [
    error.source,
    error.message,
    error.count,
    duration(status.uptime_s - error.uptime_s),
  ];
  return [
    panel(
      "Gateway",
      facts([
        ["Version", status.version],
        ["Board", status.board ?? `PC, ${status.interpreter}`],
        ["Id", status.id],
        ["Running for", duration(status.uptime_s)],
        ["Last reset", status.reset_cause],
        ["Free memory", status.heap_free && `${Math.round(status.heap_free / 1024)} KB`],
        ["Ethernet", ethernet && (ethernet.address ?? ethernet.problem ?? "not connected yet")],
        [
          "Wi-Fi",
          wifi &&
            (wifi.connected
              ? `${wifi.ssid}, ${wifi.rssi_dbm} dBm`
              : (wifi.problem ?? "not joined")),
        ],
        ["Address", wifi?.address],
      ]),
    ),
    errors.length > 0 &&
      panel("Last errors", table(["Source", "Message", "#Times", "#Ago"], errors.map(errorRow))),
  ];
}

// With `module`, as from an offline card, the advice on that one comes first.
function healthPart(signal, module) {
  const isOther = (advice) => advice.module !== module;
  const drawFindings = ({ advice, warnings }) => [
    drawAdvice(advice.toSorted((a, b) => isOther(a) - isOther(b))),
    warnings.map((warning) => powerUpZeroWarning(warning)),
  ];
  const part = (path, pick, draw, first) => {
    const node = el(".stack", first);
    const redraw = redrawer(node, draw);
    repeat(signal, EVERY_MS, path, (reply) => redraw(pick(reply)));
    return node;
  };
  return el(
    ".stack.polled",
    part(
      "/api/diagnosis",
      ({ advice, warnings }) => ({ advice, warnings }),
      drawFindings,
      waiting(),
    ),
    part("/api/modules", ({ modules }) => modules, drawCounters),
    part("/api/status", (status) => status, drawGateway),
  );
}

const PARTS = [
  ["health", "Health", healthPart],
  ["trace", "Wire trace", tracePart],
  ["registers", "Register map", registersPart],
];

export function diagnosisView(signal, wanted, subject) {
  const [key, , part] = PARTS.find(([each]) => each === wanted) ?? PARTS[0];
  return [heading("Diagnosis"), tabs("#/diagnosis", PARTS, key), part(signal, subject)];
}
