// What both calibration wizards say of how things stand.

import { ask } from "../core/dialogs.js";
import { el, redrawer } from "../core/dom.js";
import { sentence } from "../core/format.js";
import { repeat } from "../core/live.js";
import { button, notice } from "../core/widgets.js";

const EVERY_MS = 1000;

// `praise` stands only while the scale serves a calibrated weight.
export function verdict(id, praise) {
  const [node, gone] = [el(".stack"), new AbortController()];
  const draw = redrawer(node, ([reason, calibrated]) => {
    if (reason) return notice("warn", "It serves no weight. ", sentence(reason));
    return calibrated === false
      ? notice("warn", "It is not calibrated now.")
      : notice("good", praise);
  });
  repeat(gone.signal, EVERY_MS, `/api/scales/${id}`, ({ reason, calibrated }) =>
    node.isConnected ? draw([reason, calibrated]) : gone.abort(),
  );
  return node;
}

// `follow(state, isOurs)` notices a calibration that falls back without this page's doing.
export function makeSetback() {
  const node = notice(
    "warn",
    "This calibration was interrupted, probably by a restart of the gateway. Begin again with the empty scale.",
  );
  let before;
  node.hidden = true;

  function follow({ state, step }, isOurs) {
    const fellBack = before && (state === "idle" || (step === "zero" && before !== "zero"));
    if (isOurs || fellBack) node.hidden = isOurs;
    before = step;
  }

  return { node, follow };
}

const EMPTY_FIRST = "Take everything off first. Whatever is on it now will count as nothing.";

export const zeroAgainButton = (label, zero) =>
  button(
    label,
    async () => (await ask("Is the scale empty?", EMPTY_FIRST, "It is empty", true)) && zero(),
  );

// Before the zero there is nothing to lose.
export const mayCancel = (step, loss) =>
  step === "zero" || ask("Cancel the calibration?", loss, "Give it up", true);
