// Handing a backup to the gateway, whose job the restore then is.

import { get, poll, post } from "../core/api.js";
import { sleep } from "../core/dom.js";
import { showStatus } from "../core/status.js";
import { isObject } from "../setup/draft.js";
import { MASK } from "../setup/save.js";

// The gateway keeps its own, or it would go out of reach halfway.
const CONNECTION = ["http", "wifi", "ethernet"];
const PATH = "/api/restore";
const PART_BYTES = 1000; // a board needs four times that to read one
const PATIENCE_MS = 20_000;
const TIMEOUT_MS = 60_000;
const LOOK_MS = 500;

const withoutSecrets = (section) =>
  section && Object.fromEntries(Object.entries(section).filter(([, value]) => value !== MASK));

const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

// The configuration for a gateway that now has `present`; the backup's network settings that differ
// from the gateway's; and what else is left out.
export function configFor(backup, present) {
  const [config, network, gaps] = [{ ...backup.config }, {}, []];
  for (const key of CONNECTION) {
    const saved = withoutSecrets(config[key]);
    if (saved && !same(saved, withoutSecrets(present[key]))) network[key] = saved;
    config[key] = present[key];
  }
  if (config.mqtt?.password === MASK && present.mqtt?.password !== MASK) {
    config.mqtt = withoutSecrets(config.mqtt);
    gaps.push("the MQTT password is in no backup: enter it again");
  }
  return { config, network, gaps };
}

// All but the configuration, in small bodies. An entry is never split.
function* partsOf({ config, in_doubt, ...rest }) {
  yield { in_doubt };
  for (const [kind, entries] of Object.entries(rest).filter(([, each]) => isObject(each))) {
    let part = [];
    for (const entry of Object.entries(entries)) {
      if (part.length && JSON.stringify([part, entry]).length > PART_BYTES) {
        yield { [kind]: Object.fromEntries(part) };
        part = [];
      }
      part.push(entry);
    }
    if (part.length) yield { [kind]: Object.fromEntries(part) };
  }
}

// Nothing changes before the last request, whose answer is that of a saved configuration.
export async function beginRestore(backup, configFile, with_calibration) {
  const options = { timeoutMs: TIMEOUT_MS };
  const { upload } = await post(`${PATH}/parts`, { options: { with_calibration } }, options);
  for (const part of partsOf(backup)) await post(`${PATH}/parts?upload=${upload}`, part, options);
  return post(`${PATH}?upload=${upload}`, configFile, options);
}

// Until the job has ended, or has waited too long. Then its state, and what did not come back.
export async function followRestore(progress) {
  for (let movedMs = performance.now(), done; performance.now() - movedMs < PATIENCE_MS; ) {
    const status = await poll("/api/status").catch(() => null);
    if (status) {
      showStatus(status);
      const { restore } = status;
      if (!restore) break;
      if (restore.state === "running" || restore.done !== done) movedMs = performance.now();
      done = restore.done;
      progress(`${done} / ${restore.total}`, restore.problem);
    }
    await sleep(LOOK_MS);
  }
  const { state, notes } = await get(PATH, { timeoutMs: TIMEOUT_MS });
  let scales;
  for (const endMs = performance.now() + PATIENCE_MS; ; await sleep(LOOK_MS)) {
    ({ scales } = await get("/api/scales"));
    if (performance.now() > endMs || scales.every(({ quality }) => quality !== "starting")) break;
  }
  for (const { name, quality, reason } of scales) {
    if (quality !== "ok") notes.push(`${name} has no weight: ${reason}`);
  }
  return { state, notes };
}
