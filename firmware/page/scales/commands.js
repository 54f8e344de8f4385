// Zero and tare. The gateway answers once the outcome is known.

import { post } from "../core/api.js";
import { ask, toast } from "../core/dialogs.js";
import { decimalField } from "../core/fields.js";
import { weightText } from "../core/format.js";
import { t } from "../core/language.js";
import { reportRefusal } from "./refusals.js";

const TIMEOUT_MS = 15_000;
const TIMEOUT_A_MEMBER_MS = 5000;
const DRIFT_COUNTS = 10; // more than this may be a load

function send(scale, name, body) {
  const timeoutMs = TIMEOUT_MS + TIMEOUT_A_MEMBER_MS * (scale.sum?.length ?? 0);
  return post(`/api/scales/${scale.id}/${name}`, body, { timeoutMs });
}

// Gives the reply, or nothing after it has told the user why not.
export const command = (scale, name, body) =>
  send(scale, name, body).catch((error) => reportRefusal(error, scale));

const announceTare = (scale) => toast(`${scale.name}: tare is ${weightText(scale.tare, scale)}`);

export async function zero(scale) {
  const loaded = Math.round(Math.abs(scale.gross) * 10 ** scale.decimals) > DRIFT_COUNTS;
  const load = weightText(scale.gross, scale);
  const warning = `It reads ${load} gross, which will then count as nothing. Zero only an empty scale; for a container, use Tare.`;
  if (loaded && !(await ask(`Zero ${scale.name}?`, warning, "Zero", true))) return;
  if (await command(scale, "zero", { expected_gross: scale.gross })) toast(`${scale.name}: zeroed`);
}

export async function tare(scale) {
  const after = await command(scale, "tare");
  if (after) announceTare(after);
}

export async function clearTare(scale) {
  const after = await command(scale, "clear-tare");
  if (after?.tared && scale.sum) toast(`${scale.name}: its members' own tares remain`);
  else if (after?.tared) toast(`${scale.name} is tared at its indicator. Clear the tare there.`);
  else if (after) toast(`${scale.name}: tare cleared`);
}

export function presetTare(scale) {
  const body = {};
  const label = scale.unit ? `Tare in ${scale.unit}` : t("Tare", "weight");
  const field = decimalField(label, body, "tare", { required: true, pattern: ".*\\S.*" });
  const preset = async () => announceTare(await send(scale, "preset-tare", body));
  return ask(`Preset the tare of ${scale.name}`, field, "Set tare", false, preset);
}
