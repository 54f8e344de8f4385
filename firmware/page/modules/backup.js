// A module's settings to a file, and from a file to its replacement.

import { get, post } from "../core/api.js";
import { ask, toast } from "../core/dialogs.js";
import { chooseFile, el, saveFile, setText } from "../core/dom.js";
import { flagField } from "../core/fields.js";
import { sentence } from "../core/format.js";
import { translateMessage } from "../core/messages.js";
import { bullets, button, hint, notice, panel } from "../core/widgets.js";
import { modulePath } from "./inputs.js";

async function restore(module) {
  const file = await chooseFile();
  if (!file) return;
  let backup;
  try {
    backup = { ...JSON.parse(await file.text()), with_calibration: false };
  } catch {
    return toast(`${file.name} is not a backup: it is not JSON.`, true);
  }
  if (!backup.model)
    return toast(
      `${file.name} is not a module's backup. A site's backup or a configuration goes under Set-up, File.`,
      true,
    );
  const body = [
    el(
      "p",
      `The settings in ${file.name} replace those of ${module.name}. Its address and line settings stay.`,
    ),
    flagField("Restore the calibration too", backup, "with_calibration", {
      note:
        backup.holds_calibration === false
          ? "This backup holds no zero and span. If its decimals differ, the scale must then be calibrated."
          : "That includes the decimals and the unit. Only with the same load cells. Then check with a known weight.",
    }),
  ];
  if (!(await ask("Restore?", body, "Restore", true))) return;
  const {
    changed,
    skipped,
    notice: caution,
  } = await post(modulePath(module.name, "restore"), {
    ...backup,
    confirm: true,
  });
  ask("Restored", [
    el("p", changed.length === 1 ? "1 value changed." : `${changed.length} values changed.`),
    bullets(changed),
    skipped.length > 0 && [el("p", "Left as they were:"), bullets(skipped)],
    caution && notice("warn", sentence(caution)),
  ]);
}

export function backupPart(module) {
  const content = el("p", { role: "status" });

  async function download() {
    const file = await get(modulePath(module.name, "backup"), { raw: true });
    saveFile(`${module.name}-backup.json`, file);
    const { unread, holds_calibration } = JSON.parse(await file.text());
    setText(
      content,
      holds_calibration
        ? "This backup holds the calibration too."
        : "This backup holds no calibration: a replacement will have to be calibrated.",
    );
    if (unread.length)
      ask("The backup lacks what the module would not give", bullets(unread.map(translateMessage)));
  }

  return panel(
    "",
    hint(
      "A backup holds the settings of every channel, and the calibration if the module gives it. Keep one for the day the module is replaced.",
    ),
    el(
      ".actions",
      button("Download a backup", download, ".primary"),
      button("Restore from a file", () => restore(module)),
    ),
    content,
  );
}
