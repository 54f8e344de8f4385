// On a PC the gateway opens only the ports that are saved, so a new one is saved by itself first.

import { el } from "../core/dom.js";
import { button, notice } from "../core/widgets.js";
import { adopt, draft, isObject, loadDraft } from "../setup/draft.js";
import { saveEdited } from "../setup/save.js";

export const isUnsavedPort = ({ code }) => code === "no-such-port" && !draft.choices?.board;

// The rest stays a draft: the module is not ready to be saved.
async function savePort(port) {
  const [whole, saved] = [draft.config, JSON.parse(draft.original)];
  const settings = isObject(whole.ports[port]) ? whole.ports[port] : {};
  try {
    if (!(await saveEdited({ ...saved, ports: { ...saved.ports, [port]: settings } }))) return false;
    whole.ports[port] = settings;
    await loadDraft();
    return true;
  } finally {
    adopt(whole);
  }
}

export const portOffer = (port, opened) =>
  notice(
    "info",
    el("p", `The gateway has not opened ${port} yet. What you have typed here is kept.`),
    button("Save the port and go on", async () => (await savePort(port)) && opened(), ".primary"),
  );
