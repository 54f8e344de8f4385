// Putting a site back. What fails is named, and the rest goes on.

import { get, post, request } from "../core/api.js";
import { sleep } from "../core/dom.js";
import { digits } from "../core/format.js";
import { modulePath } from "../modules/inputs.js";
import { MASK } from "../setup/save.js";
import { checkPath, getExact, isRefusal, platformPath } from "./document.js";

// The gateway keeps its own, or it would go out of reach halfway.
const CONNECTION = ["http", "wifi", "ethernet"];
const PATIENCE_MS = 15_000;
const LOOK_MS = 300;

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

// By id, once none has one of these qualities, or our patience has ended.
async function scalesPast(...qualities) {
  const endMs = performance.now() + PATIENCE_MS;
  for (; ; await sleep(LOOK_MS)) {
    const { scales } = await get("/api/scales");
    if (performance.now() > endMs || !scales.some(({ quality }) => qualities.includes(quality)))
      return new Map(scales.map((scale) => [scale.id, scale]));
  }
}

async function renewDoubts(backup) {
  for (const id of backup.in_doubt) await request("DELETE", checkPath(id));
}

async function restoreModule(name, saved, withCalibration, gaps) {
  // The usual case on a new board: the module has kept everything.
  if (same((await getExact(modulePath(name, "backup"))).channels, saved.channels)) return;
  const order = { ...saved, with_calibration: withCalibration, confirm: true };
  const { skipped, notice } = await post(modulePath(name, "restore"), order);
  if (skipped.length) gaps.push(`${name} did not get back these settings: ${skipped.join(", ")}`);
  if (notice) gaps.push(`${name}: ${notice}`);
}

// A sum's members come first, and it takes what their tares leave.
async function restoreTare(scale, { tare, unit }, gaps) {
  const path = `/api/scales/${scale.id}`;
  if (scale.sum) scale = await get(path);
  if (Number(tare) && scale.unit !== unit) {
    gaps.push(`the tare of ${scale.name}, ${tare}, was not restored: its unit has changed`);
  } else if (scale.tare !== Number(tare)) {
    const decimals = Math.max(scale.decimals, String(tare).split(".")[1]?.length ?? 0);
    const rest = digits(tare - (await post(`${path}/clear-tare`)).tare, decimals);
    if (Number(rest)) await post(`${path}/preset-tare`, { tare: rest });
  }
}

// All but the configuration, which already runs. What does not come back goes into `gaps`.
export async function restoreState(backup, withCalibration, gaps, progress) {
  const orElse = (words) => (error) => {
    if (!isRefusal(error)) throw error;
    gaps.push(words(error.message));
  };
  await renewDoubts(backup);
  await scalesPast("offline", "starting");
  for (const [name, saved] of Object.entries(backup.modules)) {
    progress(`Restoring ${name}`);
    await restoreModule(name, saved, withCalibration, gaps).catch(
      orElse((why) => `the settings of ${name} were not restored: ${why}`),
    );
  }
  progress("Restoring calibrations and tares");
  let scales = await scalesPast("starting");
  for (const [id, stored] of Object.entries(backup.platforms)) {
    const name = scales.get(Number(id))?.name ?? `#${id}`;
    await request("PUT", platformPath(id), stored).catch(
      orElse((why) => `the calibration of ${name} was not restored: ${why}`),
    );
  }
  await renewDoubts(backup); // a restored calibration ends one, but is the doubted one
  scales = await scalesPast("starting");
  const depth = ({ sum = [] }) => Math.max(0, ...sum.map((id) => 1 + depth(scales.get(id))));
  for (const scale of [...scales.values()].sort((one, other) => depth(one) - depth(other))) {
    const wanted = backup.tares[scale.id];
    if (!wanted) continue;
    await restoreTare(scale, wanted, gaps).catch(
      orElse((why) => `the tare of ${scale.name}, ${wanted.tare}, was not restored: ${why}`),
    );
  }
  for (const { name, quality, reason } of (await get("/api/scales")).scales) {
    if (quality !== "ok") gaps.push(`${name} has no weight: ${reason}`);
  }
}
