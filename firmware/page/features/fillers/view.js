// The operator's screen: one card a filler.

import { ApiError, poll, post, request } from "../../core/api.js";
import { ask, toast } from "../../core/dialogs.js";
import { el, fill, redrawer, setText } from "../../core/dom.js";
import { choiceField, fields, textField, wholeField } from "../../core/fields.js";
import { digits, sentence, weightText } from "../../core/format.js";
import { live } from "../../core/live.js";
import { askForToken, hasToken } from "../../core/token.js";
import {
  badge,
  button,
  emptyState,
  facts,
  heading,
  hint,
  linkButton,
  notice,
  reportFailure,
  waiting,
} from "../../core/widgets.js";
import { fillPlot } from "./plot.js";

const EVERY_MS = 300;
const SECOND_TAP_MS = 1200;
const LOT_CHARS = 24;
const STATES = {
  idle: "Ready",
  taring: "Waiting for rest",
  coarse: "Coarse feed",
  fine: "Fine feed",
  jogging: "Topping up",
  settling: "Settling",
  paused: "Paused",
  recording: "Recording",
  discharging: "Discharging",
};
const CAUSES = {
  stop: "It was stopped.",
  "not-valid": "It stopped: the scale had no valid weight.",
  "no-flow": "It stopped: nothing flowed.",
  falling: "It stopped: the weight went the wrong way. Has a bag burst?",
  "time-limit": "It stopped at its time limit.",
  restart: "A restart cut the last fill off.",
  "not-stable": "It stopped: the weight did not come to rest.",
  relays: "It stopped: the relays could not be switched.",
};
const VERDICTS = {
  ok: ["good", "In tolerance"],
  under: ["warn", "Underweight"],
  over: ["warn", "Overweight"],
  stopped: ["bad", "Stopped"],
};
const PAUSABLE = ["coarse", "fine", "jogging", "settling"];

export const verdictBadge = (verdict) => badge(...VERDICTS[verdict]);

// A mean has one digit more than the scale.
const finer = (value, filler) =>
  value !== null && weightText(value, { ...filler, decimals: filler.decimals + 1 });

function lastFills(fills, filler) {
  const rows = fills.map(({ net, verdict }) =>
    el("li", el("b", net === null ? "Not weighed" : weightText(net, filler)), verdictBadge(verdict)),
  );
  return rows.length ? el("ul.fills", rows.reverse()) : hint("No fill yet.");
}

const orderText = ({ recipe, lot, count }) => JSON.stringify([recipe, lot, count]);

// After a restart the decimals are known only with the first weight.
const historyKey = ({ fills, decimals, unit }) => `${fills} ${decimals} ${unit}`;

// Why a series waits for the operator.
function haltOf({ state, left, last }) {
  if (state !== "idle" || !left || !last || last.verdict === "stopped") return null;
  return last.verdict === "ok"
    ? "Change the bag, then press Start."
    : "The last fill is not in tolerance. Take it off the scale, then press Start.";
}

function fillerCard(id) {
  const url = `/api/fillers/${id}`;
  const [name, state, value, unit] = [el("h2"), el("b"), el("span.value"), el("span.unit")];
  const [weight, reason] = [el(".weight", value, unit), el(".reason")];
  const [bar, goal, trouble] = [el("progress"), el("span"), el(".stack", { role: "status" })];
  const [choices, past, figures] = [el("fieldset"), el(".stack"), el("")];
  let [latest, history, historyOf, asking] = [null, null, null, false];
  let [wishes, sent, seen, redraws] = [{}, null, null, 0];
  let [situation, changedMs] = [null, -Infinity];

  // A refusal holds only until the state changes, or the scale is emptied or loaded.
  const command = (word) => async () => {
    try {
      await post(`${url}/${word}`, word === "start" ? wishes : undefined);
    } catch (error) {
      if (!(error instanceof ApiError) || error.status !== 409) throw error;
      const then = latest;
      const hasMoved = () => Math.abs(latest.weight - then.weight) > then.tolerance;
      toast(sentence(error.message), true, () => latest.state !== then.state || hasMoved());
    }
  };
  const start = button("Start", command("start"), ".primary");
  const resume = button("Resume", command("resume"), ".primary");
  const pause = button("Pause", command("pause"));
  const discharge = button("Discharge", command("discharge"));
  // Small, in that a second tap counts too.
  const stop = button("Stop", command("stop"), ".danger.small.stop");
  const confirm = button("It is right", () => request("PUT", url, { confirm: true }), ".small");
  const unlock = button("Unlock", () => askForToken(), ".small");
  const reset = () =>
    ask(`Reset the count of ${latest.name}?`, "The log keeps every fill.", "Reset", true, command("reset"));

  // What is chosen here also holds for a start by an input or a PLC.
  choices.onchange = () => {
    sent = orderText(wishes);
    request("PUT", url, wishes).catch(reportFailure);
  };
  const drawChoices = redrawer(choices, ([recipes, chosen]) => {
    wishes = { ...chosen };
    const after = () => (wishes = Object.assign(wishes, { recipe: wishes.recipe ?? null }));
    const blank = () => (wishes.lot ??= null);
    return fields(
      recipes.length > 0 &&
        choiceField("Recipe", wishes, "recipe", [["", "Its own values"], ...recipes], { after }),
      textField("Lot", wishes, "lot", { maxLength: LOT_CHARS, after: blank }),
      wholeField("Number of fills", wishes, "count", { after: () => (wishes.count ??= 1) }),
    );
  });
  const drawReason = redrawer(reason, (why) => why && el("b", why));
  const drawTrouble = redrawer(trouble, ([problem, cause, unbound, halt, isLocked]) => [
    problem
      ? notice("bad", sentence(problem), unbound && confirm)
      : CAUSES[cause] && notice(cause === "stop" ? "info" : "bad", CAUSES[cause]),
    halt && notice("info", halt),
    isLocked && notice("warn", "Stop needs the token. Unlock now, to be ready.", unlock),
  ]);
  const drawFigures = redrawer(figures, ([statistics, inFlight]) => [
    facts([
      ["Count", statistics.count],
      ["Total", weightText(statistics.total, latest)],
      ["Mean", finer(statistics.mean, latest)],
      ["Standard deviation", finer(statistics.standard_deviation, latest)],
      ["Stopped", statistics.stopped || null],
      ["In flight", finer(inFlight, latest)],
    ]),
    el(".actions", button("Reset the count", reset, ".small")),
  ]);

  async function fetchHistory() {
    const wanted = historyKey(latest);
    asking = true;
    try {
      [history, historyOf] = [await poll(`${url}/history`), wanted];
      const plot = history.plot && fillPlot(history.plot, latest);
      fill(past, el("h3", "Last fills"), plot, lastFills(history.fills, latest));
    } catch {
      // The next reading tries again.
    }
    asking = false;
  }

  function show(filler, fresh) {
    latest = filler;
    const shown = fresh ? (filler.net ?? filler.weight) : null;
    const isIdle = filler.state === "idle";
    setText(name, filler.name);
    setText(state, fresh && !(isIdle && shown === null) ? STATES[filler.state] : "");
    setText(value, shown === null ? "" : digits(shown, filler.decimals));
    setText(unit, filler.unit ?? "");
    weight.style.setProperty("--characters", value.textContent.length + 1);
    weight.hidden = shown === null;
    drawReason(shown === null && (fresh ? "No valid weight" : "No reading"));
    Object.assign(bar, { max: filler.target, value: (fresh && filler.net) || 0 });
    const target = `Target ${weightText(filler.target, filler)}`;
    const isSeries = filler.left > 1 || (isIdle && filler.left);
    setText(goal, isSeries ? `${target}, fills to go: ${filler.left}` : target);
    drawTrouble([filler.problem, filler.stopped_by, filler.unbound, haltOf(filler), !hasToken()]);
    drawFigures([filler.statistics, filler.in_flight]);
    start.hidden = !isIdle;
    resume.hidden = filler.state !== "paused";
    // These come up where Pause was, and would open a feed at its second tap.
    const now = `${start.hidden} ${resume.hidden}`;
    if (situation && situation !== now) changedMs = performance.now();
    situation = now;
    start.disabled = resume.disabled = performance.now() - changedMs < SECOND_TAP_MS;
    pause.hidden = isIdle || !resume.hidden;
    pause.disabled = !PAUSABLE.includes(filler.state);
    discharge.hidden = !(isIdle && history?.discharges);
    choices.disabled = !isIdle;
    const order = { ...filler.chosen, recipe: filler.recipe, lot: filler.lot };
    const isFromElsewhere = ![seen, sent].includes(orderText(order));
    const isTyping = choices.contains(document.activeElement) && isIdle;
    if (isFromElsewhere) [sent, redraws] = [null, redraws + 1];
    seen = orderText(order);
    if (history && (isFromElsewhere || !isTyping)) drawChoices([history.recipes, order, redraws]);
    if (fresh && !asking && historyOf !== historyKey(filler)) fetchHistory();
  }

  const node = el(
    "article.panel.large.filler",
    el(".heading", name, state),
    el(".readout", weight, reason),
    el("label.goal", bar, goal),
    el(".actions", start, resume, pause, stop),
    trouble,
    choices,
    el(".actions", discharge),
    past,
    figures,
  );
  return { node, show };
}

export function fillersView(signal) {
  const [body, cards] = [el(".fillers", waiting()), new Map()];
  const draw = redrawer(body, (ids) => {
    for (const id of ids) cards.set(id, fillerCard(id));
    const toSetup = linkButton("Add a filler", "#/setup/fillers", ".primary");
    return ids.length
      ? ids.map((id) => cards.get(id).node)
      : emptyState("No fillers", "A filler fills bags or drums to a target.", toSetup);
  });
  live(signal, EVERY_MS, "/api/fillers", ({ fillers, fresh }, isLatest) => {
    if (!isLatest) return;
    draw(fillers.map(({ id }) => id));
    for (const filler of fillers) cards.get(filler.id).show(filler, fresh);
  });
  return [heading("Filling"), body];
}
