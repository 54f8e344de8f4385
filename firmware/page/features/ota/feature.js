// Updates over the network, as a step of the set-up.

import { ApiError, get } from "../../core/api.js";
import { ask, showDialog, toast } from "../../core/dialogs.js";
import { el, setText } from "../../core/dom.js";
import { codeField, fields } from "../../core/fields.js";
import { sentence } from "../../core/format.js";
import { button, hint, loading, notice, panel } from "../../core/widgets.js";
import { readPackage, sendUpdate } from "./sending.js";

const KEY = /^[a-z0-9]{4}(-[a-z0-9]{4}){6}$/;

const command = (...words) => el("code", ["weighgate", ...words].join(" "));
const refusal = (message) => new ApiError({ code: "bad-value", message });

async function withBar(job) {
  const [line, bar] = [el("p", "Keep this page open"), el("progress")];
  const dialog = showDialog("Updating", line, bar);
  const stay = (event) => event.preventDefault();
  dialog.addEventListener("cancel", stay);
  addEventListener("beforeunload", stay);
  try {
    return await job((words, share) => {
      setText(line, words);
      if (share === undefined) bar.removeAttribute("value");
      else bar.value = share;
    });
  } finally {
    removeEventListener("beforeunload", stay);
    dialog.close();
  }
}

async function install(file, key) {
  document.querySelector(".toast.bad")?.remove(); // of the last attempt
  if (!file || !key) throw refusal("choose the file, and give the update key");
  if (!KEY.test(key)) {
    throw refusal("an update key is 7 groups of four letters and digits, with dashes");
  }
  const update = await readPackage(file);
  const title = `Install weighgate ${update.described.release}?`;
  const caution = "The gateway restarts, and serves no weights for some seconds.";
  if (!(await ask(title, caution, "Install"))) return;
  if (!(await withBar((show) => sendUpdate(update, key, show)))) {
    return toast("The gateway runs that version already.");
  }
  await ask("Updated", "The new version runs. This page will now load it.");
  location.reload();
}

async function updateForm() {
  const { on, problem, profile, install: running } = await get("/api/update");
  if (!on) {
    return [notice("info", sentence(problem)), profile && hint(command("deploy", "--update-key"))];
  }
  const typed = {};
  const chosen = el("input", { type: "file" });
  const begin = () => install(chosen.files[0], typed.key?.normalize("NFKC").trim().toLowerCase());
  return [
    running.on_trial &&
      notice(
        "warn",
        "A new version is on trial. To confirm it, give the same file and the key again now. Otherwise the old version comes back.",
      ),
    hint(
      "Make the file on a PC:",
      " ",
      command("build", "--board", profile.name, "--package", "update.bin"),
    ),
    fields(
      el(".field", el("label", el("span", "Update file"), chosen)),
      codeField("Update key", typed, "key", {
        type: "password",
        note: "It is neither sent nor kept.",
      }),
    ),
    el(".actions", button("Update the gateway", begin, ".primary")),
  ];
}

export const ota = {
  name: "ota",
  step: { title: "Update", form: () => panel("Firmware", loading(updateForm)) },
};
