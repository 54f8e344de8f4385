// A whole site in one file: making it, and checking one that is read.
//
// The command does the same, and each restores the other's file.

import { ApiError, get } from "../core/api.js";
import { translateMessage } from "../core/messages.js";
import { modulePath } from "../modules/inputs.js";
import { isObject } from "../setup/draft.js";

const FORMAT = "weighgate-site-backup";
const VERSION = 1;

// Every fraction becomes text, so that no digit is lost.
const parseExactly = (text) =>
  JSON.parse(
    text.replace(/"(?:[^"\\]|\\.)*"|(-?\d+\.\d+(?:e[-+]?\d+)?)/gi, (all, fraction) =>
      fraction ? `"${fraction}"` : all,
    ),
  );

async function getExact(path) {
  const text = await (await get(path, { raw: true })).text();
  try {
    return parseExactly(text);
  } catch {
    throw new ApiError({ code: "no-answer", message: "the gateway's answer was cut short" });
  }
}

// A refusal concerns one thing. With no answer at all, there is no use in going on.
const isRefusal = (error) => error instanceof ApiError && error.status > 0;

// `progress` is told what is being done.
export async function backUp(progress) {
  const config = await getExact("/api/config?uids=1");
  const shares = await getExact("/api/backup");
  const [modules, missing] = [[], []];
  for (const { name } of (await get("/api/modules")).modules) {
    progress(`Reading ${name}`);
    try {
      const saved = await getExact(modulePath(name, "backup"));
      modules.push([name, saved]);
      const unread = translateMessage(saved.unread.join(", "));
      if (unread) missing.push(`${name} would not give these settings: ${unread}`);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      missing.push(`the settings of ${name} are not in the backup: ${error.message}`);
    }
  }
  const head = { format: FORMAT, version: VERSION, made: new Date().toISOString() };
  return { ...head, config, modules: Object.fromEntries(modules), ...shares, missing };
}

export function parseBackup(text) {
  const refuse = (message) => {
    throw new ApiError({ code: "bad-backup", message });
  };
  let backup;
  try {
    backup = parseExactly(text);
  } catch {}
  if (backup?.format !== FORMAT) refuse("this is not a backup of a site, or it is cut short");
  if (backup.version !== VERSION) refuse("this backup is from a newer weighgate; update first");
  const { format, version, made, config, modules, tares, in_doubt, missing, ...shares } = backup;
  const holdsObjects = (part) => isObject(part) && Object.values(part).every(isObject);
  const byId = [tares, ...Object.values(shares).filter((share) => typeof share === "object")];
  const sound =
    [{ config }, modules, ...byId].every(holdsObjects) &&
    Object.values(tares).every(({ tare }) => /^-?\d+(\.\d+)?$/.test(tare)) &&
    byId.flatMap(Object.keys).every((id) => /^\d+(\.\d+)?$/.test(id)) &&
    in_doubt?.every?.(Number.isInteger) &&
    Array.isArray(missing);
  return sound ? backup : refuse("this backup is damaged");
}
