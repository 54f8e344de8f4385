// Steps 4 and 5: what the gateway offers to a PLC, and to the rest of the plant.

import { choiceField, fields, flagField, optionalSection, wholeField } from "../core/fields.js";
import { hint, panel } from "../core/widgets.js";
import { draft } from "./draft.js";
import { formsOf } from "./forms.js";
import { portField } from "./modules.js";

const BAUDS = [1200, 2400, 4800, 9600, 14400, 19200, 38400, 57600, 115200, 230400, 460800, 921600];
const FORMATS = ["8E1", "8O1", "8N2", "8N1", "8E2", "8O2"];
const WORD_ORDERS = [
  ["high-first", "High word first"],
  ["low-first", "Low word first"],
];
const INVALID_WEIGHTS = [
  ["marker", "0x80000000"],
  ["last", "The last value, marked not valid"],
];
const COILS = [
  ["rising-edge", "When it goes from 0 to 1"],
  ["each-write", "Each time 1 is written"],
];

const tcpFields = (tcp) => [
  fields(wholeField("TCP port", tcp, "port", { placeholder: 502 })),
  flagField("Allow zero and tare over TCP", tcp, "allow_writes", {
    note: "Modbus has no password: anyone on the network can.",
  }),
];

const rtuFields = (rtu) =>
  fields(
    portField(rtu),
    wholeField("Slave address", rtu, "address", { placeholder: 1 }),
    choiceField("Baud rate", rtu, "baud", BAUDS, { fallback: 19200 }),
    choiceField("Format", rtu, "format", FORMATS, { fallback: "8E1" }),
  );

export function plcStep() {
  const { modbus, modules } = draft.config;
  const freePort = draft.choices.ports
    .filter((port) => modules.every((module) => module.port !== port))
    .at(-1);
  const rtu = { note: "It needs an RS485 port of its own.", initial: { port: freePort } };
  return [
    panel(
      "Modbus",
      optionalSection("Serve Modbus TCP", modbus, "tcp", tcpFields),
      optionalSection("Serve Modbus RTU", modbus, "rtu", rtuFields, rtu),
    ),
    panel(
      "Registers",
      fields(
        choiceField("32-bit values", modbus, "word_order", WORD_ORDERS, {
          fallback: "high-first",
          note: "Registers 2 and 3 read 0x12345678 when it is right.",
        }),
        choiceField("An invalid weight reads as", modbus, "invalid", INVALID_WEIGHTS, {
          fallback: "marker",
        }),
        choiceField("A coil runs its command", modbus, "coils", COILS, { fallback: "each-write" }),
      ),
    ),
  ];
}

export const plantStep = () =>
  panel("", hint("All on this step is optional."), formsOf("plantForm"));
