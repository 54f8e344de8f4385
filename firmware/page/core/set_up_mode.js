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

// "paused", "without" if that was offered and chosen, or nothing.
async function borrow(pauses, mayTryWithout) {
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
    hint("Everything comes back when you end the mode, or 10 minutes after your last change."),
    mayTryWithout &&
      el(".actions", el("button.small", { type: "button", onclick: tryWithout }, "Try without")),
  ];
  if (!(await ask("Pause for set-up?", body, "Pause", true, () => post(PATH)))) return choice;
  return (await untilRestarted("The gateway is restarting"))?.set_up_mode && "paused";
}

function borrowOnce(pauses, mayTryWithout) {
  borrowing ??= borrow(pauses, mayTryWithout).finally(() => (borrowing = null));
  return borrowing;
}

// Work leaves its names in the heap, and only a restart frees them.
async function restartInMode() {
  const body = [el("p", "Earlier work has left little memory. A restart frees it.")];
  if (!(await ask("Restart in set-up mode?", body, "Restart", true, () => post(PATH)))) return false;
  return Boolean(await untilRestarted("The gateway is restarting"));
}

function restartOnce() {
  borrowing ??= restartInMode().finally(() => (borrowing = null));
  return borrowing;
}

async function before(method, path) {
  const job = method === "POST" && Object.keys(JOBS).find((name) => JOBS[name].test(path));
  if (!job || !status || !isPlainEsp32(status)) return;
  const { on, pauses, advised_for } = await get(`${PATH}?scale=${JOBS[job].exec(path)[1] ?? 0}`);
  if (!advised_for.includes(job)) return;
  if (on) await restartOnce();
  else if (!(await borrowOnce(pauses, true)))
    throw new ApiError({ code: "cancelled", message: "nothing was changed" });
}

// Only a read is sent again: a change may have been made in part.
async function afterNoMemory(method, path) {
  if (!SET_UP.test(path)) return false;
  const { on, pauses } = await get(PATH);
  if (!(await (on ? restartOnce() : borrowOnce(pauses, false)))) return false;
  if (method === "GET") return true;
  throw new ApiError({ code: "no-memory", message: "there is more memory now, so try again" });
}

async function end() {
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
