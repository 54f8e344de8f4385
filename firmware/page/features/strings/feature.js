// Strings: a scale's weight for a remote display, or for a program that expects an indicator.

import { el, fill } from "../../core/dom.js";
import { choiceField, fields, flagField, wholeField } from "../../core/fields.js";
import { hint } from "../../core/widgets.js";
import { draft, isObject } from "../../setup/draft.js";
import { listEditor, scaleField } from "../../setup/forms.js";
import { portField } from "../../setup/modules.js";

const PROTOCOLS = ["toledo", "yaohua-a9", "ad", "mt-sics"];
const BAUDS = [600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200];
const FORMATS = ["8N1", "7E1", "7O1", "8E1", "8O1", "7N2", "8N2"];
const WAYS = [
  ["tcp", "TCP"],
  ["serial", "A serial port"],
];
const FIRST_TCP_PORT = 4001;

function wayFields(entry) {
  const [node, wish] = [el(""), { way: entry.tcp ? "tcp" : "serial" }];

  function draw() {
    if (entry.tcp && !isObject(entry.tcp)) entry.tcp = {};
    const own = entry.tcp
      ? wholeField("TCP port", entry.tcp, "port", { placeholder: FIRST_TCP_PORT })
      : [
          portField(entry),
          choiceField("Baud rate", entry, "baud", BAUDS, { fallback: 9600 }),
          choiceField("Format", entry, "format", FORMATS, { fallback: FORMATS[0] }),
        ];
    fill(node, fields(own));
  }

  function after() {
    for (const key of ["tcp", "port", "baud", "format"]) delete entry[key];
    if (wish.way === "tcp") entry.tcp = {};
    draw();
  }

  draw();
  return [choiceField("Send on", wish, "way", WAYS, { after }), node];
}

const stringFields = (entry) => [
  scaleField(entry),
  choiceField("Protocol", entry, "protocol", PROTOCOLS),
  wayFields(entry),
  wholeField("Send every (ms)", entry, "every_ms", { placeholder: 100 }),
  flagField("Send the gross weight, even when tared", entry, "gross"),
  flagField("With Toledo's checksum", entry, "checksum", { fallback: true }),
  flagField("Its reader may zero and tare", entry, "commands"),
];

function newString(entries) {
  let port = FIRST_TCP_PORT;
  while (entries.some(({ tcp }) => tcp && Number(tcp.port ?? FIRST_TCP_PORT) === port)) port++;
  return entries.length < draft.choices.limits.strings && { protocol: "toledo", tcp: { port } };
}

export const strings = {
  name: "strings",
  plantForm: () => [
    el("h2", "Weight strings"),
    hint("For a remote display, or a program that expects an indicator."),
    listEditor("strings", "Add a string", newString, stringFields),
  ],
  entries: { section: "strings", title: ({ protocol }) => `Weight string ${protocol}` },
};
