// Whether a site fits the board's memory. The model is weighgate_tools.fit, whose costs the packer
// puts into the page, and a test holds the two to the same answers.

import { byId, el } from "../core/dom.js";
import { t } from "../core/language.js";
import { isPlainEsp32 } from "../core/status.js";
import { bullets, hint, notice } from "../core/widgets.js";

const MODEL = JSON.parse(byId("memory-costs").textContent);
const KB = 1024;
const MOST_LISTED = 6;

// As the gateway reads a name: "SJ-101T" is "sj101t".
const loose = (text) => String(text).toLowerCase().replace(/[\W_]/g, "");

function find(config, path) {
  const [keys, wanted] = path.split("=");
  const [section, ...inner] = keys.split(".");
  return inner
    .reduce((found, key) => found.map((each) => each?.[key]), [config[section]].flat())
    .filter((each) => (each ?? false) !== false && (!wanted || loose(each) === loose(wanted)));
}

function count({ at, per, beside }, config) {
  if (beside && !find(config, beside).length) return 0;
  const found = at.flatMap((path) => find(config, path));
  if (per === "byte") return new Blob(found.map(String)).size;
  return per === "entry" ? found.length : Math.min(found.length, 1);
}

const bytesOf = (cost, config) => (cost ? count(cost, config) * cost.bytes : 0);

// [what, bytes], the largest first.
function shares(config) {
  const taken = new Map();
  for (const cost of Object.values(MODEL.costs)) {
    taken.set(cost.what, (taken.get(cost.what) ?? 0) + bytesOf(cost, config));
  }
  return [...taken].filter(([, bytes]) => bytes).sort((one, other) => other[1] - one[1]);
}

function roomOf(status) {
  if (status.platform === "rp2") return MODEL.boards["pico-w"];
  return isPlainEsp32(status) && MODEL.boards.esp32;
}

function boardOf({ platform, micropython, ethernet }) {
  const [major, minor] = (micropython ?? "1.29").split(".").map(Number);
  const rp2_from_1_29 = platform === "rp2" && (major > 1 || minor >= 29);
  return { ethernet: Boolean(ethernet), rp2_from_1_29 };
}

// Nothing for a PC or a board with PSRAM, which hold any site.
export function fitNotice(config, status) {
  const room = config && roomOf(status);
  if (!room) return null;
  const withProtocol = (module) => ({ protocol: MODEL.protocols[loose(module?.model)], ...module });
  const modules = [config.modules ?? []].flat().map(withProtocol);
  const site = { ...config, modules, board: boardOf(status) };
  const taken = shares(site);
  const left = taken.reduce((rest, [, bytes]) => rest - bytes, room.free_bytes);
  const isSmall = find(site, "scales").length <= room.small_site?.scales;
  const running = left - (isSmall ? room.small_site : room).run_bytes;
  const unpaused = left - room.set_up_bytes - bytesOf(room.set_up_more, site);
  const inMode = Object.values(MODEL.costs).reduce(
    (sum, cost) => sum + count(cost, site) * (cost.pauses ? cost.bytes : (cost.sheds ?? 0)),
    left - room.mode_bytes,
  );
  const spare = Math.floor(Math.min(running, Math.max(unpaused, inMode)) / KB);
  if (spare >= 0)
    return hint(
      `This site fits the board, with about ${spare} KB to spare.`,
      unpaused < 0 && [
        " ",
        "Set-up may have to pause services, such as Modbus TCP. The page asks first.",
      ],
    );
  const short = Math.ceil(-running / KB);
  const finding =
    short > 0
      ? `This site does not fit the board: it needs about ${short} KB more to run, and ${-spare} KB more for set-up too. If you save it, no weights may be served.`
      : `This site runs on the board, but leaves about ${-spare} KB too little for scanning, calibrating and module settings, which may be refused.`;
  const line = ([what, bytes]) => `${t(what)} (${(bytes / KB).toFixed(1)} KB)`;
  return notice(
    short > 0 ? "bad" : "warn",
    el("p", finding),
    el("p", "Take a board with PSRAM, such as waveshare-s3-rs485-can, or leave out some of these:"),
    bullets(taken.slice(0, MOST_LISTED).map(line)),
  );
}
