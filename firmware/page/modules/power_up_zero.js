// The warning that a module zeroes itself at power-up, with the way to turn that off.

import { get, post } from "../core/api.js";
import { ask, toast } from "../core/dialogs.js";
import { el, fill } from "../core/dom.js";
import { button, notice } from "../core/widgets.js";
import { modulePath } from "./inputs.js";

export function powerUpZeroWarning({ module, remedy }, written) {
  const write = () => post(modulePath(module, remedy.path), remedy.body);

  async function turnOff() {
    const question = `No channel of ${module} will zero itself when its power returns.`;
    if (!(await ask("Turn power-up zero off?", question, "Turn off", false, write))) return;
    node.remove();
    written?.();
    toast("Power-up zero is off.");
  }

  const node = notice(
    "warn",
    el(
      "p",
      `${module} may take its load for zero when its power returns. A part-full silo would then read empty.`,
    ),
    el(".actions", button("Turn it off", turnOff, ".small")),
  );
  return node;
}

// It is filled in later, if at all: no view waits for it, or fails with it.
export function warningsAbout(module, written) {
  const node = el(".stack");
  get(`/api/diagnosis?module=${encodeURIComponent(module)}`, { quietly: true }).then(
    ({ warnings }) =>
      fill(
        node,
        warnings.map((warning) => powerUpZeroWarning(warning, written)),
      ),
    () => {},
  );
  return node;
}
