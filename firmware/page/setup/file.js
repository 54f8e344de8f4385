// The configuration as a file: download, upload, or edit its text.

import { get } from "../core/api.js";
import { chooseFile, el, saveFile } from "../core/dom.js";
import { button, hint, panel } from "../core/widgets.js";
import { siteBackupPanel } from "../site_backup/view.js";
import { adopt, draft, isChanged, isObject, textOf } from "./draft.js";
import { saveDraft, saveUpload } from "./save.js";

const scalesIn = (config) => [config.scales].flat().filter(isObject);

const withoutUids = (config) =>
  JSON.parse(JSON.stringify(config, (key, value) => (key === "_uid" ? undefined : value)));

// The text is the draft, so the forms show what was typed. The gateway works out which scale is
// which, unless both id and name are as they were.
function takeText(text) {
  let config;
  try {
    config = JSON.parse(text);
  } catch {}
  draft.brokenText = isObject(config) ? null : text;
  if (!isObject(config)) return;
  for (const scale of scalesIn(config)) {
    const same = ({ id, name }) => id === scale.id && name === scale.name;
    scale._uid = scalesIn(draft.config).find(same)?._uid;
  }
  adopt(config);
}

// `saved` is called once a file has replaced the configuration.
export function fileStep(signal, saved) {
  const text = el("textarea", {
    value: draft.brokenText ?? textOf(withoutUids(draft.config)),
    oninput: () => takeText(text.value),
    rows: 18,
    spellcheck: false,
    "aria-label": "Configuration",
  });
  const wasChanged = isChanged();
  const download = async () => saveFile("config.json", await get("/api/config", { raw: true }));

  async function upload(file) {
    if (file && (await saveUpload(file))) saved();
  }

  // Changes from the forms may need their `_uid`s, which the text does not show.
  async function saveText() {
    if (!wasChanged || draft.brokenText !== null) await upload(new Blob([text.value]));
    else if (await saveDraft()) saved();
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
    panel("As text", text, el(".actions", button("Check and save this text", saveText))),
  ];
}
