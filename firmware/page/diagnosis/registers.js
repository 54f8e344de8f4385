// This site's register map with live values, a screenful at a time.

import { get } from "../core/api.js";
import { el, redrawer, saveFile, setText } from "../core/dom.js";
import { having } from "../core/features.js";
import { choiceField, fields } from "../core/fields.js";
import { csvMark } from "../core/format.js";
import { t } from "../core/language.js";
import { live } from "../core/live.js";
import { button, hint, panel, table, waiting } from "../core/widgets.js";
import { drawMbpoll } from "./mbpoll.js";

const EVERY_MS = 700;
const ROWS = 48;
const BLOCKS = [
  ["weights", "Weights"],
  ["details", "Details of each scale"],
  ["floats", "Net weights as floats"],
  ["header", "Header"],
  ["commands", "Command block"],
  ["coils", "Coils"],
  ["inputs", "Status bits as inputs"],
  ["modules", "Module counters"],
];
const TITLES = ["#Address", "#Reference", "Name", "Field", "#Value", "Meaning", "Type"];

const hex = (value, digits) => `0x${(value >>> 0).toString(16).toUpperCase().padStart(digits, 0)}`;

function valueText({ field, value }) {
  if (value === null) return "NaN";
  if (field === "word order check" || value === -(2 ** 31)) return hex(value, 8);
  return field === "status" || field === "decimals and unit" ? hex(value, 4) : value;
}

export function registersPart(signal) {
  const wishes = { block: "weights", offset: 0 };
  const pairsOf = ({ registers, moreRegisters = [] }) => [registers, ...moreRegisters];
  const blocks = [...BLOCKS, ...having("registers").flatMap(pairsOf)];
  const body = el(".registers", waiting());
  const turn = (by) => () => (wishes.offset = Math.max(wishes.offset + by, 0));
  const [back, onward] = [
    button("Previous", turn(-ROWS), ".small"),
    button("Next", turn(ROWS), ".small"),
  ];
  const download = async () =>
    saveFile("registers.csv", await get(`/api/registers.csv?decimal=${csvMark()}`));
  const downloadTags = async () =>
    saveFile("tags.csv", await get(`/api/registers.csv?layout=tags&decimal=${csvMark()}`));
  const examples = el(".stack");
  const showExamples = redrawer(examples, drawMbpoll);
  const layOut = redrawer(body, (rows) =>
    rows.length
      ? table(
          TITLES,
          rows.map(([address, reference, name, field, type]) => [
            address,
            reference,
            name,
            t(field, type === "coil" ? type : "field"),
            "",
            "",
            t(type),
          ]),
        )
      : hint("This site has nothing in this block."),
  );

  function show({ registers, fresh, tcp_port, word_order }, latest) {
    if (!latest) return;
    showExamples([tcp_port, word_order]);
    const shown = registers.slice(0, ROWS);
    layOut(
      shown.map(({ address, reference, name, field, type }) => [
        address,
        reference,
        name,
        field,
        type,
      ]),
    );
    body.querySelectorAll("tbody tr").forEach(({ cells }, at) => {
      setText(cells[4], fresh ? valueText(shown[at]) : "–");
      setText(cells[5], (fresh && shown[at].meaning) || "");
    });
    back.hidden = !wishes.offset;
    onward.hidden = registers.length <= ROWS;
  }

  back.hidden = onward.hidden = true;
  live(
    signal,
    EVERY_MS,
    () => `/api/registers?block=${wishes.block}&offset=${wishes.offset}&limit=${ROWS + 1}`,
    show,
  );
  return panel(
    "",
    hint(
      "Addresses count from 0, as on the wire; references from 40001, as in many PLCs. Functions 03 and 04 read the same.",
    ),
    fields(choiceField("Block", wishes, "block", blocks, { after: turn(-Infinity) })),
    el(
      ".actions",
      button("Download all as CSV", download),
      button("Download a tag list for an HMI", downloadTags),
    ),
    body,
    el(".actions", back, onward),
    examples,
  );
}
