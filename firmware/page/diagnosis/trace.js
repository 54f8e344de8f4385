// The bytes on one port, live, and as a file for a bug report.

import { get, post, request } from "../core/api.js";
import { el, saveFile, setText } from "../core/dom.js";
import { choiceField, fields } from "../core/fields.js";
import { grouped, lineText } from "../core/format.js";
import { follower } from "../core/live.js";
import { withStorage } from "../core/token.js";
import { button, hint, loading, panel } from "../core/widgets.js";

const EVERY_MS = 400;
const KEPT_LINES = 5000;
const SHOWN_LINES = 200;
const LEGEND = "time (s), line settings, TX from the gateway or RX to it, bytes in hex";

const KEY = "weighgate-trace";

const trace = { lines: [], next: 0, port: null };

// The gateway holds only the last lines, so the rest must outlast a reload here.
withStorage(() => Object.assign(trace, JSON.parse(sessionStorage.getItem(KEY))));
addEventListener("pagehide", () =>
  withStorage(() => trace.port && sessionStorage.setItem(KEY, JSON.stringify(trace))),
);

function eventText({ at_us, line, direction, hex }) {
  const time = (at_us / 1e6).toFixed(4).padStart(8);
  return `${time} ${(line ?? "?").padStart(10)} ${direction === "out" ? "TX" : "RX"} ${hex}`;
}

function collect({ port, next, events }) {
  if (next < trace.next || port !== trace.port) {
    // Another trace than ours: the next request reads it from its start.
    Object.assign(trace, { lines: [], next: 0, port });
    return;
  }
  const unseen = events.filter(({ number }) => number >= trace.next);
  if (unseen[0]?.number > trace.next)
    trace.lines.push("... bytes came faster than the page read them; some are left out");
  trace.lines = [...trace.lines, ...unseen.map(eventText)].slice(-KEPT_LINES);
  trace.next = next;
}

async function download() {
  const status = await get("/api/status");
  const { modules } = await get("/api/modules");
  const head = [
    `weighgate ${status.version} on ${status.board ?? status.interpreter}, port ${trace.port}`,
    ...modules.map(
      (module) =>
        `${module.name}: ${module.model}, ${module.port}, ${lineText(module)}, ${module.last_error ?? module.state}`,
    ),
    LEGEND,
  ];
  saveFile(
    "weighgate-trace.txt",
    [...head.map((line) => `# ${line}`), ...trace.lines, ""].join("\n"),
  );
}

function tracePanel(signal, ports) {
  const wishes = { port: trace.port ?? ports[0] };
  const [state, text] = [
    el("p.hint", { role: "status" }),
    el("pre", { tabIndex: 0, "aria-label": "Trace" }),
  ];
  const stop = button("Stop", async () =>
    show(await request("DELETE", `/api/trace?since=${trace.next}`)),
  );
  const save = button("Download", download);
  const start = button(
    "Start",
    async () => {
      following.stop();
      const first = await post("/api/trace", wishes);
      Object.assign(trace, { lines: [], next: 0, port: first.port });
      show(first);
      follow();
    },
    ".primary",
  );
  const following = follower(signal, EVERY_MS, show);
  const follow = () => following.start(() => `/api/trace?since=${trace.next}`);

  function show(reply) {
    const running = reply.state === "running";
    if (reply.events) collect(reply);
    if (!running && (!reply.events || reply.next === trace.next)) following.stop();
    const atEnd = text.scrollHeight - text.scrollTop - text.clientHeight < 40;
    setText(text, trace.lines.slice(-SHOWN_LINES).join("\n"));
    if (atEnd) text.scrollTop = text.scrollHeight;
    const { length } = trace.lines;
    const ended = length === 1 ? "Ended, with 1 line." : `Ended, with ${grouped(length)} lines.`;
    setText(state, running ? `Tracing ${trace.port}.` : trace.port ? ended : "");
    stop.hidden = !running;
    start.hidden = running;
    save.hidden = text.hidden = !trace.lines.length;
  }

  stop.hidden = save.hidden = text.hidden = true;
  follow();
  return panel(
    "",
    hint(`A trace ends by itself after a minute. Each line has the ${LEGEND}.`),
    fields(choiceField("Port", wishes, "port", ports)),
    el(".actions", start, stop, save),
    state,
    text,
  );
}

export const tracePart = (signal) =>
  loading(async () => tracePanel(signal, (await get("/api/config/choices")).ports));
