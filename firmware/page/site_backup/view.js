// The site's backup and restore, as a panel of the set-up.

import { ask, showDialog, toast } from "../core/dialogs.js";
import { chooseFile, el, redrawer, saveFile, setText } from "../core/dom.js";
import { flagField } from "../core/fields.js";
import { sentence } from "../core/format.js";
import { bullets, button, hint, notice, panel } from "../core/widgets.js";
import { draft, loadDraft } from "../setup/draft.js";
import { checkAndSave } from "../setup/save.js";
import { backUp, parseBackup } from "./document.js";
import { beginRestore, configFor, followRestore } from "./restore.js";

const NEVER_HELD =
  "No backup holds passwords, the token, the log of weighings, or a calibration that a module does not give out.";

const listed = (gaps) => bullets(gaps.map((gap) => sentence(String(gap))));

// A job that has `advice` goes on by itself, so its dialog may be closed.
async function withProgress(title, job, advice) {
  const line = el("p", { "aria-busy": true }, "Keep this page open");
  const waitsFor = el("");
  const drawReason = redrawer(waitsFor, (reason) => reason && notice("warn", sentence(reason)));
  const close = el("button", { onclick: () => dialog.close() }, "Close");
  const dialog = showDialog(title, line, advice && [waitsFor, advice, el(".actions.end", close)]);
  try {
    return await job((words, reason = null) => {
      setText(line, words);
      drawReason(reason);
    });
  } finally {
    dialog.close();
  }
}

async function download() {
  const backup = await withProgress("Backing up", backUp);
  saveFile(`weighgate-site-${backup.made.slice(0, 10)}.json`, JSON.stringify(backup, null, 2));
  if (backup.missing.length) ask("The backup is not complete", listed(backup.missing));
  else toast("The site is backed up.");
}

async function report(gaps, network, title) {
  const here = location.hash;

  async function openNetwork() {
    await loadDraft();
    Object.assign(draft.config, network);
    location.hash = "#/setup/network";
  }

  await ask(title, [
    gaps.length > 0 && [el("p", "This did not come back:"), listed(gaps)],
    Object.keys(network).length > 0 && [
      el("p", "The gateway keeps its own network settings. The backup has others."),
      button("Open the backup's network settings", openNetwork),
    ],
    hint(NEVER_HELD),
    el("p", "Check each scale with a known weight."),
  ]);
  if (location.hash === here) location.hash = "#/scales";
}

async function restore() {
  const file = await chooseFile();
  if (!file) return;
  const backup = parseBackup(await file.text());
  const { config, network, gaps } = configFor(backup, JSON.parse(draft.original));
  const wishes = { calibration: true };
  const caution = "the backup replaces the configuration, the tares and the modules' settings";
  const choice = flagField("Restore the modules' calibrations too", wishes, "calibration", {
    note: "Only with the same load cells.",
  });
  const begin = (configFile) =>
    withProgress("Restoring", () => beginRestore(backup, configFile, wishes.calibration));
  const configFile = new Blob([JSON.stringify(config)]);
  if (!(await checkAndSave(configFile, config, [caution], choice, String, begin))) return;
  const advice = hint("The gateway goes on by itself, even if this page is closed.");
  const { state, notes } = await withProgress("Restoring", followRestore, advice).catch((error) => {
    if (error.status === undefined) throw error;
    return { notes: [error.message] };
  });
  gaps.push(...backup.missing, ...notes);
  const title = state === "done" ? "Restored" : "The restore is not finished";
  await report(gaps, network, title);
}

export const siteBackupPanel = () =>
  panel(
    "The whole site",
    el("p", "One file holds the configuration, tares, calibrations and every module's settings."),
    hint(NEVER_HELD),
    el(
      ".actions",
      button("Back up the site", download, ".primary"),
      button("Restore a site", restore),
    ),
  );
