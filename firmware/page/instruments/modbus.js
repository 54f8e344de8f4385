// Makes a transmitter's map while its registers, and the weight that they give, are shown live.

import { ApiError, get, post } from "../core/api.js";
import { toast } from "../core/dialogs.js";
import { chooseFile, el, fill, saveFile, sleep } from "../core/dom.js";
import {
  choiceField,
  fields,
  more,
  optionalSection,
  sameValue,
  textField,
  typedWhole,
  wholeField,
} from "../core/fields.js";
import { digits, sentence, words } from "../core/format.js";
import { t } from "../core/language.js";
import { button, facts, hint, loading, notice, table } from "../core/widgets.js";
import { isObject } from "../setup/draft.js";
import { isUnsavedPort, portOffer } from "./port.js";

const PATH = "/api/instruments/modbus";
const FILE = { format: "weighgate-map", version: 1 };
const EVERY_MS = 500;
const TYPES = ["int16", "uint16", "int32", "uint32", "float32"];
const TABLES = [
  [3, "Holding registers (03)"],
  [4, "Input registers (04)"],
];
const FLAGS = [
  ["negative", "A bit says negative"],
  ["stable", "A bit says stable"],
  ["overload", "A bit says overload"],
  ["fault", "A bit says fault"],
];

let named; // the maps that have a name

// "11-12" is 11 and 12.
function spread(word) {
  const [, first, last] = /^(\d\d?)[-–~](\d\d?)$/.exec(word)?.map(Number) ?? [];
  if (!(first <= last)) return typedWhole(word);
  return Array.from({ length: last - first + 1 }, (_, at) => first + at);
}

function listField(label, object, key) {
  const wordsOf = (text) => text.normalize("NFKC").match(/[^\s,、[\]]+/g);
  return textField(label, object, key, { parse: (text) => wordsOf(text)?.flatMap(spread) ?? "" });
}

const placesOf = (map) =>
  [map.gross, map.decimals, ...FLAGS.map(([key]) => map[key])].filter(isObject);

// A file can give each value its own table and step. Then those are what the form must show.
const isMixed = (map) => placesOf(map).some((place) => "function" in place);

const tableField = (map, place) =>
  choiceField("Read from", place, "function", TABLES, { fallback: map.function ?? 3 });

const stepField = (place) =>
  "step" in place && wholeField("Registers between channels", place, "step");

const registerField = (place) => wholeField("Register", place, "register");

const flagFields = (map, flag) =>
  fields(
    isMixed(map) && tableField(map, flag),
    registerField(flag),
    stepField(flag),
    listField("Bits", flag, "bits"),
    choiceField(
      "Holds when",
      flag,
      "when",
      [
        [1, "One of them is 1"],
        [0, "All of them are 0"],
      ],
      { fallback: 1 },
    ),
  );

function decimalsFields(map, redraw) {
  const wish = { decimals: isObject(map.decimals) ? "register" : (map.decimals ?? "") };
  const after = () => {
    map.decimals = wish.decimals === "register" ? {} : wish.decimals;
    redraw();
  };
  const choices = [0, 1, 2, 3, 4, 5, 6, ["register", "From a register"]];
  return [
    choiceField("Decimals", wish, "decimals", choices, { after }),
    isObject(map.decimals) && [
      isMixed(map) && tableField(map, map.decimals),
      wholeField("Register of the decimals", map.decimals, "register"),
      stepField(map.decimals),
      listField("Bits of the decimals", map.decimals, "bits"),
      listField("Decimals for code 0, 1, 2 and so on", map.decimals, "table"),
    ],
  ];
}

function zeroFields(map, redraw) {
  const writes = [map.zero ?? []].flat().filter(isObject);
  const change = (others) => {
    map.zero = others;
    redraw();
  };
  const writeFields = (write) =>
    fields(
      wholeField("Zero writes to", write, "register"),
      wholeField("Value", write, "value"),
      choiceField("Function", write, "function", [16, 6, 5], { fallback: 16 }),
      map.channels > 1 && [
        wholeField("Registers between channels", write, "step"),
        wholeField("Value between channels", write, "value_step"),
      ],
    );
  return [
    writes.map(writeFields),
    el(
      ".actions",
      button("Add a write for zero", () => change([...writes, {}]), ".small"),
      writes.length > 0 && button("Remove", () => change(writes.slice(0, -1)), ".small"),
    ),
  ];
}

function mapFields(map, redraw) {
  if (!isObject(map.gross)) map.gross = { type: "int32" };
  const orders = [
    ["high-first", "High word first"],
    ["low-first", "Low word first"],
  ];
  return [
    fields(
      tableField(map, isMixed(map) ? map.gross : map),
      wholeField("Register of the gross weight", map.gross, "register", {
        note: "Counted from 0: a manual's 40008 is 7.",
      }),
      stepField(map.gross),
      choiceField("Type", map.gross, "type", TYPES),
      choiceField("Word order", map.gross, "word_order", orders, { fallback: "high-first" }),
      decimalsFields(map, redraw),
      wholeField("Channels", map, "channels", { placeholder: 1, onchange: redraw }),
      map.channels > 1 && wholeField("Registers between channels", map, "step"),
    ),
    FLAGS.map(([key, label]) => optionalSection(label, map, key, (flag) => flagFields(map, flag))),
    zeroFields(map, redraw),
  ];
}

function drawTrial({ registers, read_error, map_error, readings }, first) {
  const setBits = (value) => [...Array(16).keys()].filter((bit) => (value >> bit) & 1).join(" ");
  const weight = ({ gross, decimals, quality, reason, stable }) =>
    gross === null
      ? (reason ?? words(quality))
      : [digits(gross, decimals), stable && [" ", t("Stable")]];
  return [
    facts(readings.map((each, at) => [`Weight of channel ${at + 1}`, weight(each)])),
    [map_error, read_error].map((error) => error && notice("warn", sentence(error))),
    registers.length > 0 &&
      table(
        ["#Register", "#Value", "Bits that are 1"],
        registers.map((value, at) => [first + at, value, setBits(value)]),
      ),
  ];
}

function watcher(module, signal) {
  const [range, shown] = [{ function: 3, register: 0, count: 11 }, el(".stack")];
  const body = more(
    "Watch the registers and the weight",
    fields(
      choiceField("Show", range, "function", TABLES),
      wholeField("From register", range, "register"),
      wholeField("How many", range, "count"),
    ),
    shown,
  );
  let [runs, unsaved] = [0, null]; // the port whose offer is shown
  body.ontoggle = async () => {
    const run = ++runs;
    unsaved = null;
    while (run === runs && body.open && body.isConnected && !signal.aborted) {
      const { port, address, baud, format, map } = module;
      const asked = { port, address, baud, format, map, ...range };
      try {
        if (port !== unsaved) {
          const found = await post(`${PATH}/trial`, asked, { timeoutMs: 6000 });
          fill(shown, drawTrial(found, asked.register ?? 0));
          unsaved = null;
        }
      } catch (error) {
        if (!(error instanceof ApiError)) throw error;
        unsaved = isUnsavedPort(error) ? port : null;
        const offer = unsaved && portOffer(port, () => (unsaved = null));
        fill(shown, offer || notice("warn", sentence(error.message)));
        if (error.code === "cancelled") body.open = false;
      }
      await sleep(EVERY_MS);
    }
    if (run === runs) fill(shown);
  };
  return body;
}

const namedMap = (name) => named[Object.keys(named).find((each) => sameValue(each, name))];

// A map that names another is spelt out, so that every part of it can be seen and changed.
function speltOut(map) {
  const { like, ...own } = isObject(map) ? map : { like: map };
  return like && !namedMap(like) ? { like, ...own } : { ...structuredClone(namedMap(like)), ...own };
}

async function readFile() {
  const file = await chooseFile();
  const map = await file?.text().then(JSON.parse).catch(Boolean);
  if (map?.format === FILE.format) return map;
  if (file) toast("This file is not a map.", true);
}

function editor(module) {
  const node = el(".stack");
  const use = (map) => {
    if (map) module.map = speltOut(map);
    draw();
    node.dispatchEvent(new Event("change", { bubbles: true }));
  };
  const save = () => {
    const text = JSON.stringify({ ...FILE, ...speltOut(module.map) }, null, 2);
    saveFile(`${module.name}.map.json`, text);
  };

  function draw() {
    const wish = {};
    const choices = Object.entries(named).map(([name, { title }]) => [name, title]);
    const isOwn = isObject(module.map) && !module.map.like;
    const like = isObject(module.map) ? module.map.like : module.map;
    fill(
      node,
      fields(
        choiceField("Start from", wish, "map", [...choices, ["empty", "An empty map"]], {
          note: "The makers' maps are from their manuals, and untried. Compare with the display.",
          after: () => use(wish.map === "empty" ? {} : wish.map),
        }),
      ),
      like && !namedMap(like) && notice("warn", `There is no map named ${like}.`),
      isOwn && mapFields(module.map, () => use()),
      el(
        ".actions",
        !isOwn && module.map && button("Show the map", () => use(module.map), ".small"),
        module.map && button("Save the map as a file", save, ".small"),
        button("Load a map from a file", async () => use(await readFile()), ".small"),
      ),
    );
  }

  draw();
  return node;
}

export const modbus = {
  keys: ["map", "motion_counts", "motion_ms"],
  facts: ({ map }) => ({ channels: Number(map?.channels ?? 1) }),
  form: (module, signal) => [
    hint("A map says which of its registers hold the weight and its flags."),
    watcher(module, signal),
    loading(async () => {
      named ??= (await get(`${PATH}/maps`)).maps;
      return editor(module);
    }),
  ],
};
