// The configuration as a file: download, upload, or edit its text.

import { get } from "../core/api.js";
import { chooseFile, el, saveFile } from "../core/dom.js";
import { button, hint, panel } from "../core/widgets.js";
import { siteBackupPanel } from "../site_backup/view.js";
import { draft, textOf } from "./draft.js";
import { saveUpload } from "./save.js";

// `saved` is called once a file has replaced the configuration.
export function fileStep(signal, saved) {
  const text = el("textarea", {
    value: textOf(draft.config),
    rows: 18,
    spellcheck: false,
    "aria-label": "Configuration",
  });
  const download = async () => saveFile("config.json", await get("/api/config", { raw: true }));

  async function upload(file) {
    if (file && (await saveUpload(file))) saved();
  }

  return [
    siteBackupPanel(),
    panel(
      "Configuration file",
      hint(
        "Passwords and the token are never sent back. They read ********, and an upload that says so keeps them.",
      ),
      el(
        ".actions",
        button("Download", download),
        button("Upload", async () => upload(await chooseFile())),
      ),
    ),
    panel(
      "As text",
      text,
      el(
        ".actions",
        button("Check and save this text", () => upload(new Blob([text.value]))),
      ),
    ),
  ];
}
