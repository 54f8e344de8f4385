// The token is asked for at the first change, and kept for this tab or, on request, this browser.

import { ask } from "./dialogs.js";
import { byId, el } from "./dom.js";

const KEY = "weighgate-token";

let token = null;
let typed = ""; // offered again after a slip

// Storage throws where the user has blocked it. The token then lasts until a reload.
export function withStorage(action) {
  try {
    action();
  } catch {}
}

export function keepToken(text, lasting) {
  token = text;
  byId("lock").hidden = !text;
  withStorage(() => {
    const storage = (lasting ?? localStorage.getItem(KEY)) ? localStorage : sessionStorage;
    for (const each of [localStorage, sessionStorage]) each.removeItem(KEY);
    if (text) storage.setItem(KEY, text);
  });
}

export const hasToken = () => Boolean(token);

// A header holds bytes, and the gateway reads them as UTF-8.
export const authorization = () =>
  `Bearer ${String.fromCharCode(...new TextEncoder().encode(token))}`;

// False if the user would rather not.
export async function askForToken(wasWrong) {
  const input = el("input", { type: "password", required: true, autocomplete: "current-password" });
  input.value = wasWrong ? typed : "";
  input.onfocus = () => input.select();
  const lasting = el("input", { type: "checkbox" });
  const body = [
    wasWrong && el("p.notice.bad", { role: "alert" }, "That is not this gateway's token."),
    el("p", "Changes need the token that weighgate printed when it was installed or started."),
    el("label.field", el("span", "Token"), input),
    el("label.check", lasting, "Remember it on this device"),
  ];
  if (await ask("Unlock", body, "Unlock")) keepToken((typed = input.value.trim()), lasting.checked);
  return hasToken();
}

withStorage(() => keepToken(sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY)));
byId("lock").onclick = () => keepToken((typed = ""));
