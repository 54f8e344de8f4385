// Changes the module's own address and line settings. The gateway's configuration follows.

import { get, post, request } from "../core/api.js";
import { ask, toast } from "../core/dialogs.js";
import { el, fill, redrawer } from "../core/dom.js";
import { lineText, sentence } from "../core/format.js";
import { repeat } from "../core/live.js";
import { bullets, button, hint, loading, notice, panel } from "../core/widgets.js";
import { lineFields } from "../setup/modules.js";
import { modulePath } from "./inputs.js";

const EVERY_MS = 1000;

const settingsOf = ({ protocol, address, baud, format }) => ({ protocol, address, baud, format });

async function linePanel(module, signal) {
  const path = modulePath(module.name, "line");
  const first = await get(path);
  const wanted = { ...settingsOf(first), ...first.pending };
  let drawn = { ...wanted };
  const [state, form] = [el(".stack", { role: "status" }), el(".fields")];

  const draw = redrawer(state, (line) => [
    el("p", "Now: ", el("b", lineText(line))),
    line.message &&
      notice(
        line.state === "failed" ? "bad" : line.state === "settled" ? "good" : "warn",
        sentence(line.message),
      ),
    line.state === "listening" &&
      el(
        ".actions",
        button("Call it off", async () => show(await request("DELETE", path))),
      ),
    line.state === "pending" &&
      el(
        ".actions",
        button("Call it off", async () => show(await post(path, settingsOf(line)))),
      ),
  ]);
  const show = ({ askedMs, ...line }) => draw(line);

  // Another protocol may have other addresses and formats.
  function protocolChanged() {
    const { formats, addresses } = module.family.protocols.find(
      ({ protocol }) => protocol === wanted.protocol,
    );
    if (!formats.includes(wanted.format)) wanted.format = formats[0];
    if (!(wanted.address >= addresses[0] && wanted.address <= addresses[1])) delete wanted.address;
    drawForm().querySelector("select").focus();
  }

  const drawForm = () => fill(form, lineFields(module.family, wanted, protocolChanged));

  async function change() {
    const pause = module.family.pauses_port
      ? [
          notice(
            "warn",
            "The whole port stops until you switch this module off and on, for up to a minute. These scales give no weight meanwhile:",
          ),
          bullets(module.onItsPort.map(({ name }) => name)),
        ]
      : "Its weights pause meanwhile. Some modules must then be switched off and on.";
    if (!(await ask(`Change ${module.name}?`, pause, "Change"))) return;
    // What this user left alone stays as it is now, also if another has changed it since.
    const edits = Object.entries(wanted).filter(([key, value]) => value !== drawn[key]);
    const isWhole = wanted.protocol !== drawn.protocol || first.pending;
    const line = await post(
      path,
      isWhole ? wanted : { ...settingsOf(await get(path)), ...Object.fromEntries(edits) },
    );
    drawn = { ...wanted };
    show(line);
    if (line.state === "settled") toast(`${module.name} now answers at ${lineText(line)}.`);
  }

  show(first);
  repeat(signal, EVERY_MS, path, show);
  return panel(
    "",
    state,
    drawForm(),
    hint("This is written to the module, and the gateway follows it."),
    el(".actions", button("Change", change, ".primary")),
  );
}

export const linePart = (module, signal) => loading(() => linePanel(module, signal));
