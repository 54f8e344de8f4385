// Finds modules on a port, and adds those that the user accepts to the draft.

import { poll, post, request } from "../core/api.js";
import { el, redrawer, setText } from "../core/dom.js";
import { choiceField, fields, sameValue } from "../core/fields.js";
import { duration, lineText, sentence } from "../core/format.js";
import { follower } from "../core/live.js";
import { badge, button, hint, notice, panel } from "../core/widgets.js";
import { addScale, draft, freeModuleName, freeScaleId, isObject } from "./draft.js";

const EVERY_MS = 700;
const DEPTHS = [
  ["factory", "Factory settings (seconds)"],
  ["usual", "Usual settings (2 minutes)"],
  ["full", "Every setting (half an hour)"],
];
const KINDS = { unknown: "Unknown device", clash: "Address clash", noise: "Noise" };

export const channelName = (module, channel) => `${module} channel ${channel}`;

const wishes = { depth: "usual" };

// The draft's module that is set as this one was found.
function inDraft(find) {
  const keys = ["port", "model", "protocol", "address", "baud"];
  return draft.config.modules.find((module) => keys.every((key) => module[key] === find[key]));
}

// A module that has gone silent may be the one that now answers with other settings.
const mayHaveMoved = (find, silentNames) =>
  draft.config.modules.filter(
    ({ name, model }) => silentNames.includes(String(name)) && sameValue(model, find.model),
  );

function followTo(module, { port, protocol, address, baud, format }) {
  Object.assign(module, { port, protocol, address, baud, format });
  delete module.pending;
}

// The proposal's names and ids are free on the gateway, but the draft may have taken them since.
function accept(proposal, entry) {
  const { ports, modules } = draft.config;
  const name = freeModuleName(entry.name);
  modules.push({ ...entry, name });
  for (const scale of proposal.scales.filter(({ module }) => module === entry.name)) {
    // The proposed name is the gateway's text until the user accepts it.
    const unnamed = scale.name === `${entry.name} channel ${scale.channel}`;
    const title = unnamed ? channelName(entry.name, scale.channel) : scale.name;
    addScale({ ...scale, id: freeScaleId(), name: title, module: name });
  }
  for (const [port, settings] of Object.entries(proposal.ports ?? {})) {
    ports[port] = { ...(isObject(ports[port]) && ports[port]), ...settings };
  }
}

function progressWords({ state, trying, found, error, done, total, elapsed_ms }) {
  const { length } = found.filter(({ kind }) => kind === "module");
  const tally = length === 1 ? "Found 1 module." : `Found ${length} modules.`;
  if (state === "failed") return sentence(`the scan failed: ${error}`);
  if (state === "done") return `The scan is done. ${tally}`;
  if (state !== "running") return `The scan was stopped. ${tally}`;
  if (!done) return `Trying ${trying}.`;
  const left = duration((elapsed_ms * (total - done)) / done / 1000);
  return `About ${left} left. Trying ${trying}. ${tally}`;
}

// `added` is called when the draft has gained a module, or one of them has moved.
export function scanPanel(signal, added) {
  const ports = draft.status.field_ports;
  if (!ports.length)
    return panel(
      "Find modules",
      hint("There is no port to scan. Add a module by hand, and name its port."),
    );
  if (!ports.includes(wishes.port)) wishes.port = ports[0];
  const [bar, progress, results] = [el("progress", { hidden: true }), el("p.hint"), el(".rows")];
  const start = button("Scan", async () => follow(await post("/api/scan", wishes)), ".primary");
  const stop = button("Stop", async () => show(await request("DELETE", "/api/scan")));
  let scan = {};
  let silentNames = [];
  const following = follower(signal, EVERY_MS, show);

  const drawResults = redrawer(results, ({ finds, empty }) => [
    finds.map(({ find, entry, known, movers }) => {
      const add = () => {
        accept(scan.proposal, entry);
        show(scan);
        added();
      };
      const offer = (name) =>
        button(
          `It is ${name}: follow it`,
          () => {
            followTo(mayHaveMoved(find, [name])[0], find);
            silentNames = silentNames.filter((other) => other !== name);
            show(scan);
            added();
          },
          ".primary",
        );
      const outcome = known
        ? badge("good", known === entry?.name ? "Added" : `Set up as ${known}`)
        : entry && button("Add", add, movers.length ? "" : ".primary");
      const about = el(
        "",
        el("b", find.title ?? KINDS[find.kind]),
        hint(lineText(find)),
        find.note && el(entry ? "p.hint" : "p", sentence(find.note)),
        movers.length > 0 &&
          el(
            ".stack",
            el("p", "A module of this model has gone silent. If this is it, it keeps its scales."),
            el(".actions", movers.map(offer)),
          ),
      );
      return el(".row", about, outcome);
    }),
    empty &&
      notice(
        "warn",
        "Nothing new answered. Check power and ground, try swapping A and B, or scan further.",
      ),
  ]);

  function noteSilent({ modules }) {
    silentNames = modules.filter(({ state }) => state !== "online").map(({ name }) => name);
    if (scan.state && !signal.aborted) show(scan);
  }

  function show(latest) {
    if (latest.found?.length !== scan.found?.length)
      poll("/api/modules").then(noteSilent, () => {});
    scan = latest;
    const running = scan.state === "running";
    stop.hidden = bar.hidden = !running;
    start.hidden = running;
    if (!running) following.stop();
    if (!scan.found || !draft.config) return; // there is none while it is being saved
    Object.assign(bar, { max: scan.total || 1, value: scan.done });
    setText(progress, progressWords(scan));
    const finds = scan.found.map((found) => {
      const find = { ...found, port: scan.port };
      const entry = scan.proposal.modules.find(({ name }) => name === find.name);
      const known = find.kind === "module" && inDraft(find)?.name;
      const movers = known || find.kind !== "module" ? [] : mayHaveMoved(find, silentNames);
      return { find, entry, known, movers: movers.map(({ name }) => String(name)) };
    });
    drawResults({ finds, empty: scan.state === "done" && !finds.length });
  }

  function follow(first) {
    following.start("/api/scan");
    if (first) show(first);
  }

  stop.hidden = true;
  follow();
  return panel(
    "Find modules",
    hint(
      "A scan only reads, and the weights go on meanwhile. New modules often share an address: connect one at a time.",
    ),
    fields(
      choiceField("Port", wishes, "port", ports),
      choiceField("How far", wishes, "depth", DEPTHS),
    ),
    el(".actions", start, stop),
    bar,
    progress,
    results,
  );
}
