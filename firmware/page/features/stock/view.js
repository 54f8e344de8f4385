// Every silo at a glance, and one silo's ledger.

import { get } from "../../core/api.js";
import { el, fill, redrawer, saveFile } from "../../core/dom.js";
import { choiceField } from "../../core/fields.js";
import { csvMark, sentence, weightText } from "../../core/format.js";
import { live } from "../../core/live.js";
import {
  backLink,
  badge,
  button,
  emptyState,
  facts,
  heading,
  hint,
  linkButton,
  loadInto,
  notice,
  panel,
  table,
  waiting,
} from "../../core/widgets.js";
import { levelPlot, usePlot } from "./plots.js";

const EVERY_MS = 1000;
const DAY_MS = 86_400_000;
const LISTED_DAYS = 31;
const PERIODS = [
  [7, "Week"],
  [31, "Month"],
  [366, "Year"],
];
const KINDS = {
  delivery: "Delivery",
  use: "Use",
  adjustment: "Correction: zero, calibration or restore",
  drift: "Correction: drift",
};
const UNWATCHED = { "gateway-off": "Gateway was off", "no-weight": "Scale had no weight" };

const amount = (value, silo) => (value === null ? "–" : weightText(value, silo));

function timeText(time) {
  const { lang } = document.documentElement;
  const style = { dateStyle: "medium", timeStyle: "short" };
  return time ? new Date(time).toLocaleString(lang === "en" ? [] : lang, style) : "Time unknown";
}

function figures([silo, fresh]) {
  const known = (value) => (fresh ? value : null);
  const [gross, daysLeft, reason] = [silo.gross, silo.days_left, silo.reason].map(known);
  return [
    el("p.stock-level", amount(gross, silo)),
    el(
      ".actions",
      silo.simulated && badge("info", "Simulated"),
      fresh && silo.delivering && badge("good", "Delivery under way"),
      gross === null && badge("bad", fresh ? "No valid weight" : "No reading"),
      gross !== null && !silo.up_to_date && !reason && badge("warn", "Waiting for a settled weight"),
    ),
    reason &&
      notice("warn", sentence(reason), " ", el("a", { href: `#/scales/${silo.id}` }, "Open the scale")),
    silo.problem && notice("bad", sentence(silo.problem)),
    facts([
      ["Days left", daysLeft === null ? "–" : daysLeft.toFixed(1)],
      ["Used today", amount(known(silo.used_today), silo)],
      ["Use per day", amount(silo.use_per_day, silo)],
      ["Last delivery", amount(silo.last_delivery, silo)],
      ["Delivered on", silo.last_delivery_time && timeText(silo.last_delivery_time)],
    ]),
  ];
}

// The week is drawn by the hour, and longer times by each day's closing stock.
function level(ledger, count) {
  const days = ledger.days.slice(-count);
  const marksMs = ledger.deliveries.map(({ time }) => Date.parse(time));
  if (count > 7 && days.length > 1) {
    const points = days.map(({ date, closing }) => [Date.parse(date) + DAY_MS, closing]);
    const dates = days.filter(({ delivered }) => delivered).map(({ date }) => Date.parse(date));
    const middaysMs = dates.map((dateMs) => dateMs + DAY_MS / 2);
    return levelPlot(points, middaysMs, ledger, [days[0].date, days.at(-1).date]);
  }
  const points = ledger.hours.map(({ time, ago_s, level }) => [
    time ? Date.parse(time) : Date.now() - 1000 * ago_s,
    level,
  ]);
  if (points.length < 2) return hint("The plot begins after an hour.");
  const endMs = Math.max(points.at(-1)[0], ...marksMs.filter(Boolean));
  points.push([endMs, ledger.level]);
  const ends = [points[0], points.at(-1)].map(([atMs]) => timeText(atMs));
  return levelPlot(points, marksMs, ledger, ends);
}

function lines(ledger) {
  const all = [...ledger.deliveries, ...ledger.unwatched_use, ...ledger.corrections].reverse();
  const atMs = ({ time }) => Date.parse(time) || Date.now();
  all.sort((one, other) => atMs(other) - atMs(one));
  const rows = all.map((line) => [
    [el("span.whole-words", KINDS[line.kind]), " ", line.unwatched && badge("warn", UNWATCHED[line.unwatched])],
    amount(line.amount, ledger),
    (line.time_uncertain ? "≈ " : "") + timeText(line.time),
  ]);
  return rows.length ? table(["What", "#Amount", "Time"], rows) : hint("No delivery yet.");
}

function dayTable(days, silo) {
  const rows = days.map((day) => [
    el("span.date", day.date),
    (day.estimated ? "≈ " : "") + amount(day.used, silo),
    amount(day.closing, silo),
  ]);
  return table(["Day", "#Used", "#Closing stock"], rows.reverse());
}

function history(ledger, wishes) {
  const path = `/api/scales/${ledger.id}/stock.csv?decimal=${csvMark()}&table=`;
  const download = (which) =>
    button(
      "Download CSV",
      async () => saveFile(`stock-${ledger.id}-${which}.csv`, await get(path + which)),
      ".small",
    );
  const plots = el(".stack");

  function after() {
    const days = ledger.days.slice(-wishes.days);
    const use = days.length
      ? [usePlot(days, ledger), hint("A pale bar or ≈ marks an estimate, after an outage.")]
      : hint("Days are counted once the gateway knows the time.");
    const listed = days.length > 0 && dayTable(days.slice(-LISTED_DAYS), ledger);
    fill(
      plots,
      panel("Level", level(ledger, wishes.days), hint("A dashed line marks a delivery.")),
      panel("Use by day", use, listed, el(".actions", download("days"))),
    );
  }

  after();
  const balance = facts([
    ["Opening stock", amount(ledger.opening, ledger)],
    ["Delivered", amount(ledger.delivered, ledger)],
    ["Used", amount(ledger.used, ledger)],
    ["Corrections", amount(ledger.corrected, ledger)],
    ["Closing stock", amount(ledger.closing, ledger)],
  ]);
  return [
    choiceField("Period", wishes, "days", PERIODS, { after }),
    plots,
    panel("Deliveries and corrections", lines(ledger), el(".actions", download("lines"))),
    panel("Since the ledger began", balance),
  ];
}

function oneSilo(signal, id) {
  const [title, now, past] = [el("span"), el(".panel.silo", waiting()), el(".stack")];
  const [draw, wishes] = [redrawer(now, figures), { days: 7 }];
  let loadedAt;
  live(signal, EVERY_MS, "/api/stock", ({ silos, fresh }, isLatest) => {
    if (!isLatest) return;
    const silo = silos.find((each) => each.id === id);
    now.hidden = !silo;
    if (silo) draw([silo, fresh]);
    title.textContent = silo?.name ?? "Stock";
    // The ledger is long, so it is fetched again only for a new line or a new hour.
    const news = [silo?.delivery_count, silo?.corrected, silo?.up_to_date, silo?.used_today === null];
    const mark = String([...news, new Date().getHours()]);
    if (mark === loadedAt) return;
    loadedAt = mark;
    loadInto(past, async () => history(await get(`/api/scales/${id}/stock`), wishes));
  });
  return [backLink("Stock", "#/stock"), heading(title), now, past];
}

export function stockView(signal, id) {
  if (id) return oneSilo(signal, Number(id));
  const [body, cards] = [el(".silos", waiting()), new Map()];

  function card([id, name]) {
    const node = el(".silo");
    cards.set(id, redrawer(node, figures));
    return el("article.panel", el("h2", el("a", { href: `#/stock/${id}` }, name)), node);
  }

  const toSetup = linkButton("Set-up", "#/setup/scales", ".primary");
  const none = emptyState("No silos", "A silo's scale can keep a stock ledger.", toSetup);
  const draw = redrawer(body, (names) => (names.length ? names.map(card) : none));
  live(signal, EVERY_MS, "/api/stock", ({ silos, fresh }, isLatest) => {
    if (!isLatest) return;
    draw(silos.map(({ id, name }) => [id, name]));
    for (const silo of silos) cards.get(silo.id)([silo, fresh]);
  });
  return [heading("Stock"), body];
}
