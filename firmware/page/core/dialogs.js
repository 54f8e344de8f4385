// Questions that wait for an answer, and messages that do not.

import { byId, el, fill } from "./dom.js";
import { sentence } from "./format.js";

const TOAST_MS = 3500;
const LOOK_MS = 300;

// One message at a time, and never over a button. Good news passes, in the header. A failure stays
// under the buttons that were pressed, so that nothing moves by itself under a finger.
const toasts = byId("toasts");
let pressedAmong;

addEventListener("click", ({ target }) => {
  if (target.closest("main button")) pressedAmong = target.closest(".actions, .row");
});
// The second half of a double tap would press whatever the first has put there. Small buttons turn
// pages.
addEventListener(
  "click",
  (event) => {
    if (event.detail < 2 || !event.target.closest("button:not(.small)")) return;
    event.preventDefault();
    event.stopPropagation();
  },
  true,
);
addEventListener("hashchange", () => (pressedAmong = null));

// A failure goes once `isOver()`.
export function toast(message, failed = false, isOver) {
  const node = el(
    failed ? ".toast.bad" : ".toast.good",
    { onclick: () => node.remove(), role: failed ? "alert" : undefined },
    el("", message),
  );
  if (!failed) byId("link").before(toasts);
  else if (!pressedAmong?.isConnected) document.querySelector("main").prepend(toasts);
  else if (pressedAmong.matches(".bar")) pressedAmong.prepend(toasts);
  else pressedAmong.after(toasts);
  fill(toasts, node);
  if (failed) node.scrollIntoView({ block: "nearest" });
  else setTimeout(() => node.remove(), TOAST_MS);
  const look = () => (isOver() ? node.remove() : node.isConnected && setTimeout(look, LOOK_MS));
  if (isOver) look();
}

// A dialog that stays until it is closed from here, or with Escape.
export function showDialog(title, ...body) {
  const dialog = el("dialog", { "aria-label": title }, el("h2", title), body);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

// True if the user chose `verb`. With no verb it only informs.
// `act` runs while the dialog is still open. If the gateway refuses, the dialog stays and says why.
export function ask(title, body, verb, danger = false, act) {
  const cancel = el(
    "button",
    { type: "button", onclick: () => dialog.close() },
    verb ? "Cancel" : "Close",
  );
  const submit = verb && el(danger ? "button.danger" : "button.primary", verb);
  const trouble = el(".stack", { role: act && "alert" });
  const form = el(
    "form",
    typeof body === "string" ? el("p", body) : body,
    trouble,
    el(".actions.end", cancel, submit),
  );
  const dialog = showDialog(title, form);
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (cancel.disabled) return;
    cancel.disabled = true; // what has been sent cannot be called back
    submit?.setAttribute("aria-busy", true);
    try {
      if (act) await act();
      dialog.close("yes");
    } catch (error) {
      if (error.status === undefined) throw error;
      if (!dialog.open) return toast(sentence(error.message), true);
      fill(trouble, el(".notice.bad", sentence(error.message)));
      form.querySelector("input")?.focus();
    } finally {
      cancel.disabled = false;
      submit?.removeAttribute("aria-busy");
    }
  };
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"));
  });
}
