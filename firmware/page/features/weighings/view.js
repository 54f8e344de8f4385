// The log of weighings: totals for each scale, and the records, newest first.

import { get, link, poll, request } from "../../core/api.js";
import { ask } from "../../core/dialogs.js";
import { el, fill, redrawer } from "../../core/dom.js";
import { digits, duration, grouped, sentence, weightText } from "../../core/format.js";
import { t } from "../../core/language.js";
import { follower, repeat } from "../../core/live.js";
import { showStatus, withStatus } from "../../core/status.js";
import {
  button,
  emptyState,
  heading,
  hint,
  linkButton,
  loadInto,
  loading,
  notice,
  panel,
  table,
  waiting,
} from "../../core/widgets.js";
import { verdictBadge } from "../fillers/view.js";
import { giveTime, isFarOff } from "./clock.js";
import { RECORDS_A_REQUEST, downloadCsv, filterFields, filterQuery } from "./filter.js";

const EVERY_MS = 1500;
const TYPING_MS = 500;
const PAGE = 25;
const TITLES = ["#No.", "Scale", "#Net", "Time", "#Gross", "#Tare", "How", "Totals"];

function nameOf({ name, scale, removed }) {
  name ??= `Scale ${scale}`;
  return removed ? `${name} (${t("removed")})` : name;
}

// English is read in many countries, so there the device says how a date is written.
function timeOf({ time, boot, uptime_s }) {
  const { lang } = document.documentElement;
  if (time) return new Date(time).toLocaleString(lang === "en" ? undefined : lang);
  return `Unknown (start ${boot}, after ${duration(uptime_s)})`;
}

function askVoid(weighing) {
  const { sequence } = weighing;
  const what = el("p", `${nameOf(weighing)}: ${weightText(weighing.net, weighing)}`);
  const [title, words, verb] = weighing.void
    ? [`Count weighing ${sequence} again?`, "It goes back into the totals.", "Count it"]
    : [`Void weighing ${sequence}?`, "It stays in the log, but leaves the totals.", "Void it"];
  const wanted = { void: !weighing.void };
  return ask(title, [what, el("p", words)], verb, wanted.void, async () => {
    await request("PUT", `/api/weighings/${sequence}/void`, wanted);
    Object.assign(weighing, wanted);
    link.dispatchEvent(new Event("void"));
  });
}

const row = (weighing) => [
  weighing.sequence,
  nameOf(weighing),
  weighing.void
    ? [el("s", weightText(weighing.net, weighing)), " ", el("b", "Void")]
    : el("b", weightText(weighing.net, weighing)),
  timeOf(weighing),
  digits(weighing.gross, weighing.decimals),
  digits(weighing.tare, weighing.decimals),
  weighing.verdict
    ? [verdictBadge(weighing.verdict), " ", [weighing.recipe, weighing.lot].filter(Boolean).join(", ")]
    : t(weighing.trigger),
  button(weighing.void ? "Count it" : "Void it", () => askVoid(weighing), ".small"),
];

// A total may have more digits than a JavaScript number, so it is quoted before it is parsed.
async function fetchTotals(query) {
  const text = await (await get(`/api/weighings/totals?${query}`, { raw: true })).text();
  return JSON.parse(text.replace(/([,{]\s*"net":\s*)(-?[\d.]+)/g, '$1"$2"'));
}

// Totals cost the board a read of its whole log, so they are renewed only on request.
function totalsPanel(signal, query) {
  const [body, behind] = [el(""), el(".actions")];
  let [summedTo, countAfter] = [Infinity, () => 0];
  const drawBehind = redrawer(behind, (count) => {
    const label = count === 1 ? "Add 1 newer weighing" : `Add ${grouped(count)} newer weighings`;
    return count > 0 && button(label, load, ".small");
  });

  function load() {
    return loadInto(body, async () => {
      const { totals, last, undated } = await fetchTotals(query);
      summedTo = last;
      drawBehind(countAfter(summedTo));
      const rows = totals.map((total) => [
        nameOf(total),
        total.void ? `${total.count} (and ${total.void} void)` : total.count,
        el("b", `${total.net} ${total.unit ?? ""}`),
      ]);
      return [
        undated > 0 &&
          notice("warn", `Weighings with no time, which these dates leave out: ${undated}`),
        rows.length
          ? table(["Scale", "#Count", "#Total net"], rows)
          : hint("Nothing to add up yet."),
      ];
    });
  }

  link.addEventListener("void", load, { signal });
  load();
  return {
    node: panel("Totals", body, behind),
    // `count(sequence)` says how many of the wanted weighings are newer than that one.
    follow: (count) => drawBehind((countAfter = count)(summedTo)),
  };
}

function logPanel(signal, onNewest) {
  const body = el(".stack", waiting());
  let [log, from] = [null, null]; // `from` is null while the newest are shown
  const turn = (by) => () => {
    const wanted = (from ?? log.last - PAGE + 1) + by;
    from = wanted + PAGE > log.last ? null : Math.max(wanted, log.first);
    follow();
  };
  const [newer, older] = [
    button("Newer", turn(PAGE), ".small"),
    button("Older", turn(-PAGE), ".small"),
  ];
  const draw = redrawer(body, ({ first, last, capacity, weighings }) =>
    weighings.length
      ? [
          hint(
            last === first
              ? `1 weighing. The log keeps at least the last ${grouped(capacity)}.`
              : `${grouped(last - first + 1)} weighings. The log keeps at least the last ${grouped(capacity)}.`,
          ),
          table(TITLES, weighings.map(row).reverse()),
        ]
      : hint("None yet. Press Record on a scale."),
  );
  const following = follower(signal, EVERY_MS, show);

  function show({ askedMs, ...reply }) {
    draw((log = reply));
    newer.hidden = from === null;
    older.hidden = !(log.weighings[0]?.sequence > log.first);
    onNewest((sequence) => log.last - sequence);
  }

  function follow() {
    const query = from === null ? `latest=${PAGE}` : `from=${from}&limit=${PAGE}`;
    following.start(`/api/weighings?${query}`);
  }

  newer.hidden = older.hidden = true;
  link.addEventListener("void", follow, { signal });
  follow();
  return panel("Log", body, el(".actions", newer, older));
}

// The newest matches, read backwards a piece at a time, and then those that are recorded.
function matchesPanel(signal, query, onNewest) {
  const body = el(".stack");
  const found = [];
  let [first, unread] = [1, Infinity]; // sequence numbers `first` to `unread` are still to be read
  let [count, newest] = [PAGE, null];

  function draw() {
    if (!found.length) return hint("No weighing matches.");
    const turn = () => {
      count += PAGE;
      loadInto(body, load);
    };
    const more = found.length > count || unread >= first;
    const older = more && el(".actions", button("Older", turn, ".small"));
    return [table(TITLES, found.slice(0, count).map(row)), older];
  }

  function takeNewer({ last, weighings }) {
    newest = Math.min(last, newest + RECORDS_A_REQUEST);
    if (!weighings.length) return;
    found.unshift(...weighings.reverse());
    fill(body, draw());
    onNewest((summedTo) => found.filter(({ sequence }) => sequence > summedTo).length);
  }

  async function load() {
    if (unread === Infinity) {
      ({ first, last: unread } = await get("/api/weighings?limit=0"));
      newest = unread;
      const path = () => `/api/weighings?from=${newest + 1}&limit=${RECORDS_A_REQUEST}${query}`;
      repeat(signal, EVERY_MS, path, takeNewer);
    }
    while (found.length < count && unread >= first && !signal.aborted) {
      const from = Math.max(unread - RECORDS_A_REQUEST + 1, first);
      const reply = await get(`/api/weighings?from=${from}&limit=${unread - from + 1}${query}`);
      found.push(...reply.weighings.filter(({ sequence }) => sequence <= unread).reverse());
      unread = from - 1;
    }
    return draw();
  }

  link.addEventListener("void", () => fill(body, draw()), { signal });
  loadInto(body, load);
  return panel("Log", body);
}

// Totals and log, drawn anew for each change of the filter.
function filtered(signal, scales) {
  const node = el(".beside");
  let [showing, typing] = [new AbortController(), null];

  function draw() {
    showing.abort();
    if (signal.aborted) return;
    showing = new AbortController();
    const query = filterQuery();
    const totals = totalsPanel(showing.signal, query);
    const log = query
      ? matchesPanel(showing.signal, query, totals.follow)
      : logPanel(showing.signal, totals.follow);
    fill(node, totals.node, log);
  }

  // Typing a year passes through three others, and each would cost a read of the whole log.
  function changed() {
    clearTimeout(typing);
    typing = setTimeout(draw, TYPING_MS);
  }

  signal.addEventListener("abort", () => showing.abort());
  link.addEventListener("time", () => filterQuery() && draw(), { signal }); // more may match now
  draw();
  return [panel("", filterFields(scales, changed)), node];
}

function askTime() {
  const words = `This device says ${timeOf({ time: Date.now() })}. Go on only if that is right.`;
  return ask("Set the gateway's time?", words, "Set the time", true, giveTime);
}

function statusNotices(signal) {
  const node = el(".stack");
  const draw = redrawer(node, ([hasTime, farOff, problem, unsent]) => [
    (!hasTime || farOff) &&
      notice(
        "warn",
        el(
          "p",
          farOff
            ? `This device's clock differs from the gateway's, which says ${farOff}.`
            : "The gateway does not know the time, so new weighings have none.",
        ),
        button("Use this device's time", askTime, ".small"),
      ),
    problem &&
      notice(
        "warn",
        unsent === 1
          ? "1 weighing not yet sent to the MQTT broker. "
          : `${grouped(unsent)} weighings not yet sent to the MQTT broker. `,
        sentence(problem),
      ),
  ]);
  link.addEventListener("time", () => poll("/api/status").then(showStatus, () => {}), { signal });
  withStatus(signal, ({ time, mqtt }) => {
    // To the minute, or the button would be drawn anew under a finger.
    const farOff = time && isFarOff(time) && timeOf({ time: `${time.time.slice(0, 16)}Z` });
    draw([Boolean(time?.time), farOff, mqtt?.problem, mqtt?.unsent]);
  });
  return node;
}

const notRecording = () =>
  emptyState(
    "No weighings are recorded",
    "A scale can record a weighing on command, or by itself whenever a load has settled.",
    linkButton("Choose scales to record", "#/setup/scales", ".primary"),
  );

export function weighingsView(signal) {
  const tools = el("");
  const body = loading(async () => {
    try {
      await get("/api/weighings?limit=0", { timeoutMs: 10_000 });
    } catch (error) {
      if (error.code === "not-configured") return notRecording();
      throw error;
    }
    const ids = (await get("/api/weighings/scales")).scales.map(({ id }) => id);
    const { scales } = await get(ids.length ? `/api/scales?ids=${ids}` : "/api/scales");
    showStatus(await get("/api/status", { timeoutMs: 10_000 }));
    fill(tools, button("Download CSV", downloadCsv));
    return [statusNotices(signal), filtered(signal, scales)];
  });
  return [heading("Weighings", tools), body];
}
