// Commands to try the registers from a PC, with this gateway's address, port and word order.

import { el } from "../core/dom.js";
import { more } from "../core/fields.js";
import { hint } from "../core/widgets.js";

export function drawMbpoll([port, wordOrder]) {
  if (!port) return null;
  const order = wordOrder === "high-first" ? "-B " : "";
  const line = (options, values = "") =>
    el("pre", `mbpoll -1 -0 -p ${port} ${options} ${location.hostname}${values}`);
  return more(
    "Try it with mbpoll",
    hint("Read the net weight of scale 1 as a float:"),
    line(`-t 4:float ${order}-r 8000`),
    hint("Tare scale 1. The first number must be one more than register 705 holds:"),
    line("-r 700", " 1 2 1 0 0"),
    hint("Then read until 705 is that number and 706 is no longer 1. A 2 means done:"),
    line("-r 705 -c 2"),
  );
}
