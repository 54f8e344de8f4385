// The active alarms, above every view. They come with the status, so they cost no request.

import { get, post } from "../../core/api.js";
import { byId, el, redrawer } from "../../core/dom.js";
import { sentence } from "../../core/format.js";
import { showStatus } from "../../core/status.js";
import { button, notice } from "../../core/widgets.js";

const MOST_NAMED = 3;

export const CONDITIONS = {
  below: "Below its limit",
  above: "Above its limit",
  warning: "A cell warns",
  "not-valid": "No valid value",
  lost: "Its state was lost",
};

const PAST = {
  below: "It was below its limit",
  above: "It was above its limit",
  warning: "A cell gave a warning",
  "not-valid": "It had no valid value for a time",
  lost: CONDITIONS.lost,
};

export const alarmWords = ({ condition, raised_by }) => CONDITIONS[condition] ?? PAST[raised_by];

// By id, so that none is acknowledged that the page has not shown.
export function acknowledgeButton({ id }) {
  const acknowledge = async () => {
    await post(`/api/alarms/${id}/acknowledge`);
    showStatus(await get("/api/status"));
  };
  return button("Acknowledge", acknowledge);
}

const line = (alarm) =>
  el(
    ".alarm-line",
    el("a", { href: "#/alarms" }, el("b", alarm.name), el("small", alarmWords(alarm))),
    alarm.acknowledged ? el("small", "Acknowledged") : acknowledgeButton(alarm),
  );

function draw({ active = [], relay_problem, storage_problem }) {
  const sorted = active.toSorted((one, other) => one.acknowledged - other.acknowledged);
  const others = sorted.length - MOST_NAMED;
  return [
    sorted.length > 0 &&
      notice(
        sorted[0].acknowledged ? "warn" : "bad",
        sorted.slice(0, MOST_NAMED).map(line),
        others > 0 && el("a", { href: "#/alarms" }, `And ${others} more`),
      ),
    relay_problem && notice("warn", `The alarms' relays may not follow: ${relay_problem}`),
    storage_problem && notice("warn", sentence(storage_problem)),
  ];
}

const node = el("", { id: "alarms", role: "status" });
const redraw = redrawer(node, draw);

export function showBanner(alarms = {}) {
  if (alarms.count && !node.isConnected) byId("notices").before(node);
  redraw(alarms);
}
