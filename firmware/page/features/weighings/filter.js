// Which weighings are wanted, and their CSV.

import { get } from "../../core/api.js";
import { saveFile } from "../../core/dom.js";
import { choiceField, fields, flagField, textField } from "../../core/fields.js";
import { csvMark } from "../../core/format.js";

// The gateway cuts an answer off after two minutes, so a long log is read in pieces.
export const RECORDS_A_REQUEST = 500;

const wishes = { localTime: true };

// A day begins and ends in this device's zone.
function dayStartS(day, daysLater) {
  const start = new Date(`${day}T00:00`);
  start.setDate(start.getDate() + daysLater);
  return Math.min(Math.max(start / 1000, 1), 2 ** 32);
}

// To follow other parts of a query; empty if all weighings are wanted.
export const filterQuery = () =>
  (wishes.scale ? `&scale=${wishes.scale}` : "") +
  (wishes.from ? `&since_s=${dayStartS(wishes.from, 0)}` : "") +
  (wishes.to ? `&until_s=${dayStartS(wishes.to, 1)}` : "");

export function filterFields(scales, after) {
  const names = scales.map(({ id, name }) => [id, name]);
  const node = fields(
    textField("From", wishes, "from", { type: "date", after }),
    textField("To", wishes, "to", { type: "date", after }),
    choiceField("Scale", wishes, "scale", [["", "All"], ...names], { after }),
    flagField("CSV in local time", wishes, "localTime"),
  );
  node.classList.add("pairs");
  return node;
}

// Each by the offset of its own moment, which a last column gives: autumn has one hour twice.
function inLocalTime(line) {
  const [found, start, utcText] = /^(\d+[,;])([\d-]+ [\d:]+)?/.exec(line) ?? [];
  const separator = /[,;]/.exec(line)[0];
  if (!found) return `${line.replace("time_utc", "time_local")}${separator}utc_offset`;
  if (!utcText) return line + separator;
  const time = new Date(`${utcText.replace(" ", "T")}Z`);
  const offsetMs = -60_000 * time.getTimezoneOffset();
  const local = new Date(+time + offsetMs).toISOString().slice(0, 19).replace("T", " ");
  const offset =
    (offsetMs < 0 ? "-" : "+") + new Date(Math.abs(offsetMs)).toISOString().slice(11, 16);
  return `${start}${local}${line.slice(found.length)}${separator}UTC${offset}`;
}

export async function downloadCsv() {
  const path = `/api/weighings.csv?decimal=${csvMark()}${filterQuery()}`;
  const piece = async (span) => (await get(`${path}&${span}`)).text();
  const { first, last } = await get("/api/weighings?limit=0");
  const heading = await piece("limit=0");
  let text = heading;
  for (let from = first; from <= last; from += RECORDS_A_REQUEST) {
    const limit = Math.min(RECORDS_A_REQUEST, last - from + 1);
    text += (await piece(`from=${from}&limit=${limit}`)).slice(heading.length);
  }
  if (wishes.localTime) text = text.replace(/[^\r\n]+/g, inLocalTime);
  saveFile("weighings.csv", `\ufeff${text}`);
}
