// Set-up mode: a small board restarts without its services, and set-up has their memory. Nothing
// pauses until the user has been told what will, and has agreed.

import { ApiError, get, lender, post, request } from "./api.js";
import { ask, toast } from "./dialogs.js";
import { byId, el, redrawer, setText } from "./dom.js";
import { duration, sentence } from "./format.js";
import { t } from "./language.js";
import { untilRestarted } from "./restart.js";
import { isPlainEsp32, withStatus } from "./status.js";
import { bullets, button, hint, notice } from "./widgets.js";

const REFUSAL_MS = 8000;
const PATH = "/api/set-up-mode";
// Requests that begin a job, which must not run out of memory halfway.
const JOBS = {
  scan: /^\/api\/scan$/,
  calibration: /^\/api\/scales\/(\d+)\/calibration$/,
  module: /^\/api\/modules\//,
};
const SET_UP =
  /^\/api\/(config|scan|instruments|backup|modules\/|scales\/\d+\/(calibration|name|check))/;

let status;
let borrowing; // requests that fail together share one question

// What any restart costs, given the gateway's answer about the mode.
const losses = ({ calibrating }) =>
  calibrating.map((id) =>
    notice("warn", `The calibration of #${id} is unfinished, and must then be started again.`),
  );

// "paused", "without" if that was offered and chosen, or nothing.
async function borrow(mode, mayTryWithout) {
  const { pauses } = mode;
  let choice;
  const tryWithout = ({ target }) => {
    choice = "without";
    target.closest("dialog").close();
  };
  const body = [
    el("p", "This board needs more memory for that. It can restart in set-up mode."),
    pauses.length > 0 && [
      el("p", "These then pause:"),
      bullets(pauses.map((title) => t(title))),
      notice("warn", "What is paused gives no weights and records nothing. All relays are off."),
    ],
    losses(mode),
    hint("Everything comes back when you end the mode, or 10 minutes after your last change."),
    mayTryWithout &&
      el(".actions", el("button.small", { type: "button", onclick: tryWithout }, "Try without")),
  ];
  if (!(await ask("Pause for set-up?", body, "Pause", true, () => post(PATH)))) return choice;
  return (await untilRestarted("The gateway is restarting"))?.set_up_mode && "paused";
}

function borrowOnce(mode, mayTryWithout) {
  borrowing ??= borrow(mode, mayTryWithout).finally(() => (borrowing = null));
  return borrowing;
}

// Work leaves its names in the heap, and only a restart frees them.
async function restartInMode(mode) {
  const body = [el("p", "Earlier work has left little memory. A restart frees it."), losses(mode)];
  if (!(await ask("Restart in set-up mode?", body, "Restart", true, () => post(PATH)))) return false;
  return Boolean(await untilRestarted("The gateway is restarting"));
}

function restartOnce(mode) {
  borrowing ??= restartInMode(mode).finally(() => (borrowing = null));
  return borrowing;
}

async function before(method, path) {
  const job = method === "POST" && Object.keys(JOBS).find((name) => JOBS[name].test(path));
  if (!job || !status || !isPlainEsp32(status)) return;
  const mode = await get(`${PATH}?scale=${JOBS[job].exec(path)[1] ?? 0}`);
  if (!mode.advised_for.includes(job)) return;
  if (mode.on) await restartOnce(mode);
  else if (!(await borrowOnce(mode, true)))
    throw new ApiError({ code: "cancelled", message: "nothing was changed" });
}

// Only a read is sent again: a change may have been made in part.
async function afterNoMemory(method, path) {
  if (!SET_UP.test(path)) return false;
  const mode = await get(PATH);
  if (!(await (mode.on ? restartOnce(mode) : borrowOnce(mode, false)))) return false;
  if (method === "GET") return true;
  throw new ApiError({ code: "no-memory", message: "there is more memory now, so try again" });
}

async function end() {
  const lost = losses(await get(PATH));
  if (lost.length > 0 && !(await ask("End set-up mode?", lost, "End set-up mode", true))) return;
  const askedMs = performance.now();
  try {
    await request("DELETE", PATH);
  } catch (error) {
    if (error.code !== "busy") throw error;
    // Nothing says when that work ends, so the refusal does not stay.
    return toast(sentence(error.message), true, () => performance.now() - askedMs > REFUSAL_MS);
  }
  if (await untilRestarted("The gateway is restarting")) toast("Everything is running again.");
}

export function offerSetUpMode() {
  Object.assign(lender, { before, afterNoMemory });
  const timeLeft = el("span.hint");
  const draw = redrawer(
    byId("mode"),
    (paused) =>
      paused &&
      notice(
        "warn",
        el("b", "The gateway is in set-up mode. "),
        paused.length > 0 && ["These are paused:", bullets(paused.map((title) => t(title)))],
        el(
          ".actions",
          button("End set-up mode", end),
          button("More time", () => post(`${PATH}/extend`)),
          timeLeft,
        ),
      ),
  );
  withStatus(new AbortController().signal, (latest) => {
    status = latest;
    const mode = status.set_up_mode;
    draw(mode?.paused ?? null);
    if (mode) setText(timeLeft, `It ends by itself in ${duration(mode.ends_in_s)}.`);
  });
}
