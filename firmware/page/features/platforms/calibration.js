// A platform's calibration. The gateway holds its state, so a reload or a second phone can go on.

import { ApiError, get, post, request } from "../../core/api.js";
import { ask } from "../../core/dialogs.js";
import { el, redrawer } from "../../core/dom.js";
import { sentence, weightText } from "../../core/format.js";
import { live } from "../../core/live.js";
import { button, heading, notice, panel } from "../../core/widgets.js";
import { makeSetback, mayCancel } from "../../modules/outcome.js";
import { makeDrawing } from "./drawing.js";
import { drawErrors, drawStep } from "./steps.js";

const EVERY_MS = 500;

// What a step is drawn from. With the live loads in it, a field would lose its focus.
const lasting = (state, wasRunning) => ({
  state: wasRunning ? state.state : "idle",
  step: state.step,
  calibrated: state.calibrated,
  next_member: state.next_member,
  decimals: state.decimals,
  unit: state.unit,
  cells: state.cells.map((cell) => ({
    ...cell,
    load: null,
    deviation: state.step === "verify" && cell.deviation,
  })),
});

export async function platformWizard(signal, id, first) {
  const path = `/api/scales/${id}/calibration`;
  const scale = await get(`/api/scales/${id}`);
  const drawing = makeDrawing(first.cells, scale.capacity);
  const [reading, errors] = [el(".stack"), el(".stack")];
  const [body, trouble] = [el(".stack"), el(".stack", { role: "alert" })];
  const loss = "What has been measured so far is lost. The calibration stays as it was.";
  const giveUp = async () => (await mayCancel(step, loss)) && act(request("DELETE", path));
  const cancel = button("Cancel the calibration", giveUp, ".small");
  const setback = makeSetback();
  const footer = el(".actions", cancel);
  let [changedMs, wasRunning, step] = [0, false, null];

  async function act(sent) {
    drawTrouble(null);
    try {
      const state = await sent;
      [changedMs, wasRunning] = [performance.now(), true];
      setback.follow(state, true);
      show(state);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      drawTrouble(error.message);
      trouble.scrollIntoView({ block: "nearest" });
      return error;
    }
  }

  const send = (step, order) => act(post(path + step, order));

  async function finish() {
    const error = await send("/finish");
    if (error?.code !== "far-apart") return;
    if (await ask("Finish all the same?", sentence(error.message), "Finish", true))
      await send("/finish", { confirm: true });
  }

  const known = first.weight === null ? {} : { weight: String(first.weight) };
  const context = { scale, send, finish, known };
  const drawTrouble = redrawer(trouble, (words) => words && notice("bad", sentence(words)));
  const drawBody = redrawer(body, (state) => [drawStep(context, state)]);
  const drawTable = redrawer(errors, drawErrors);
  const drawReading = redrawer(reading, (text) => text && el("output.total", text));

  function show(state) {
    const hadFocus = body.contains(document.activeElement);
    setback.follow(state);
    step = state.step;
    footer.hidden = state.state !== "running";
    drawBody(lasting(state, wasRunning));
    drawTable(lasting(state));
    if (hadFocus && !body.contains(document.activeElement)) body.querySelector(".primary")?.focus();
  }

  show(first);
  live(signal, EVERY_MS, path, (state, latest) => {
    if (latest) {
      const valid = state.fresh && state.reading !== null;
      drawing.show(state);
      drawReading(state.step === "verify" && (valid ? weightText(state.reading, state) : "–"));
    }
    if (state.fresh && state.askedMs > changedMs) show(state);
  });
  return [
    heading(`Calibrate ${scale.name}`),
    setback.node,
    drawing.node,
    panel("", reading, trouble, body, errors),
    footer,
  ];
}
