// The gateway holds the state, so a reload or a second phone can go on.

import { get, post, request } from "../../core/api.js";
import { ask } from "../../core/dialogs.js";
import { el, fill, setText } from "../../core/dom.js";
import { sentence, weightText } from "../../core/format.js";
import { live } from "../../core/live.js";
import { backLink, button, facts, heading, hint, loading, notice, panel } from "../../core/widgets.js";
import { mayCancel, verdict } from "../../modules/outcome.js";
import { loadDraft } from "../../setup/draft.js";
import { formOf } from "../../setup/forms.js";
import { datasheetForm, deliveryForm } from "./forms.js";
import { offerPlatform } from "./platform.js";

const EVERY_MS = 500;

const accuracyFacts = (found, { unit }) => [
  facts([
    ["Every amount is within", `±${found.error_percent}%`],
    ["At capacity, that is", `±${found.error_at_capacity} ${unit ?? ""}`],
    ["Change of the span", found.change_percent !== null && `${found.change_percent}%`],
  ]),
  hint(`That holds if your figures are right within ${found.tolerance_percent}%.`),
  hint(
    found.keeps_zero
      ? "The old zero stays. If that is wrong, the level is wrong by as much."
      : "The zero rests on the content that you gave. If that is wrong, the level is wrong by as much.",
  ),
];

async function siloWizard(signal, id) {
  const [guide, path] = [`/api/scales/${id}/calibration`, `/api/scales/${id}/silo-calibration`];
  const scale = await get(`/api/scales/${id}`);
  const [body, reading] = [el(".stack"), el("output.total")];
  const overfull = notice("warn", "It reads over its capacity, or not at all. Check the figures and the capacity.");
  let capacity;
  if (scale.sum && !scale.capacity)
    return hint("To calibrate it as one scale, give it a capacity in the set-up.");
  const forms = [scale.sum && deliveryForm(scale, send), datasheetForm(scale, send)];
  if (!scale.sum) {
    forms.push(
      hint("A delivery note needs a platform, which may have just this one cell."),
      await offerPlatform(scale),
    );
  }

  async function take(method, given) {
    try {
      return await post(`${path}/${method}`, given);
    } catch (error) {
      if (error.code !== "far-apart") throw error;
      if (!(await ask("Are the figures right?", sentence(error.message), "Confirm", true))) return;
      return post(`${path}/${method}`, { ...given, confirm: true });
    }
  }

  // A calibration that begins here and gets nowhere ends here: a module's would give no weight.
  async function send(method, given) {
    const isOurs = (await get(guide)).state !== "running";
    const warning = `${scale.name} gives the PLC no weight until you finish, and its old calibration is replaced.`;
    if (isOurs && !scale.sum && !(await ask("Start the calibration?", warning, "Start", true)))
      return;
    if (isOurs) await post(guide, { confirm: true });
    let state;
    try {
      state = await take(method, given);
    } finally {
      if (isOurs && !state) await request("DELETE", guide);
    }
    if (state) show(state);
  }

  async function cancel() {
    const loss = scale.sum
      ? "What has been measured so far is lost. The calibration stays as it was."
      : "The module has its new zero, so the scale gives no weight until it is calibrated or checked.";
    if (!(await mayCancel("verify", loss))) return;
    if ((await get(guide)).state === "running") await request("DELETE", guide);
    fill(body, forms);
  }

  async function finish(accuracy) {
    await post(`${guide}/finish`, {});
    fill(body, panel("", verdict(id, `${scale.name} is calibrated.`), accuracyFacts(accuracy, scale)));
  }

  function show({ awaits_change, accuracy }) {
    const actions = (...others) => el(".actions", others, button("Cancel the calibration", cancel));
    if (accuracy) {
      const done = button("Finish", () => finish(accuracy), ".primary");
      const back = button("Correct the figures", () => fill(body, forms));
      [capacity, overfull.hidden] = [accuracy.capacity, true];
      const parts = [reading, overfull, accuracyFacts(accuracy, scale), actions(done, back)];
      fill(body, panel("Check the reading", parts));
    } else if (awaits_change) {
      const again = async () => show((await take("datasheet", {})) ?? { awaits_change });
      const words =
        "The first reading is taken. Let the load change within four hours, by use or a delivery. The more it changes, the better the result.";
      fill(body, panel("", notice("info", words), actions(button("Read again", again, ".primary"))));
    } else fill(body, forms);
  }

  try {
    show(await get(path));
  } catch (error) {
    if (error.code !== "not-found") throw error;
    await loadDraft();
    return formOf({ name: "silo_calibration" }, () => notice("warn", sentence(error.message)));
  }
  const watched = () => (reading.isConnected ? guide : `/api/scales/${id}`);
  live(signal, EVERY_MS, watched, (state, latest) => {
    const isValid = state.fresh && (state.reading ?? null) !== null;
    if (!latest) return;
    setText(reading, isValid ? weightText(state.reading, state) : "–");
    const isLive = state.fresh && state.state === "running";
    overfull.hidden = !isLive || (isValid && state.reading <= capacity);
  });
  return [heading(`Calibrate ${scale.name}`), body];
}

export const siloCalibrationView = (signal, id) =>
  el(
    ".narrow",
    backLink("Back to the scale", `#/scales/${id}`),
    loading(() => siloWizard(signal, id)),
  );
