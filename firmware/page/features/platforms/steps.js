// What each step of a platform's calibration asks of the user.

import { ask } from "../../core/dialogs.js";
import { el } from "../../core/dom.js";
import { choiceField, decimalField, fields, more } from "../../core/fields.js";
import { weightText } from "../../core/format.js";
import { button, form, hint, notice, table } from "../../core/widgets.js";
import { knownWeightField } from "../../modules/inputs.js";
import { verdict, zeroAgainButton } from "../../modules/outcome.js";

const actions = (...buttons) => el(".actions", buttons);
const nameOf = (state, id) => `#${id} ${state.cells.find(({ member }) => member === id).name}`;

function idle({ send, scale }, state) {
  const changed = state.cells.filter((cell) => cell.changed);
  const wish = changed.length === 1 ? { member: changed[0].member } : {};
  const choices = state.cells.map(({ member }) => [member, `Only ${nameOf(state, member)}`]);
  const undo = async () => {
    const warning = "The platform weighs with it at once. You can swap them again.";
    if (await ask("Put the calibration before back?", warning, "Put it back")) await send("/undo");
  };
  const back = button("Put the one before back", undo);
  const mayHaveOne = state.calibrated || state.state === "done";
  return [
    state.state === "done" && verdict(scale.id, "Done. The platform weighs with this calibration."),
    el("h2", state.calibrated ? "Calibrate again" : "It is not calibrated yet"),
    hint(
      "Have a known weight ready, of about a third of capacity. Nothing changes until you finish.",
    ),
    state.cells.length > 1 &&
      fields(choiceField("Cells", wish, "member", [["", "All of them"], ...choices])),
    actions(
      button("Start", () => send("", wish), ".primary"),
      mayHaveOne && back,
    ),
    !mayHaveOne && more("It had a calibration before", actions(back)),
  ];
}

function zero({ send }) {
  const silo = {};
  const holds = button("It holds this", () => send("/zero", { content: silo.content ?? null }));
  return [
    el("h2", "Empty the platform"),
    actions(button("It is empty", () => send("/zero", {}), ".primary")),
    more(
      "It cannot be emptied",
      form(
        holds,
        hint("Say what it holds now, or keep its old zero. Then you add a known amount."),
        fields(decimalField("Content", silo, "content")),
        actions(
          holds,
          button("Keep the old zero", () => send("/zero", { keep_zero: true })),
        ),
      ),
    ),
  ];
}

// The weight is asked for again, since it may have been mistyped.
function corrections({ send, known, scale }, state) {
  const again = (label, step, member) =>
    button(label, async () => {
      const given = { ...known };
      const body = [hint("Put the weight there first."), knownWeightField(scale, given)];
      if (!(await ask(label, body, "The weight is on"))) return;
      await send(step, { ...Object.assign(known, given), member });
    });
  const corners = state.cells
    .filter((cell) => cell.before !== null)
    .map(({ member }) => again(nameOf(state, member), "/corner", member));
  const bySpan = state.step === "verify" && !corners.length;
  return more(
    "Repeat a step, or correct its weight",
    actions(
      corners,
      bySpan && again("Repeat the span", "/span"),
      zeroAgainButton("Start again from zero", () => send("/zero", {})),
    ),
  );
}

function load({ send, known, scale }, state) {
  const member = state.next_member;
  const span = (look) => button("The weight is on", () => send("/span", known), look);
  const single = state.cells.length === 1;
  const submit = single
    ? span(".primary")
    : button("It is over this cell", () => send("/corner", { ...known, member }), ".primary");
  return [
    form(
      submit,
      el("h2", single ? "Put the weight on" : `Put the weight over ${nameOf(state, member)}`),
      knownWeightField(scale, known),
      actions(submit),
    ),
    state.step === "span" &&
      !single && [
        el("h2", "Or, for a tank or silo"),
        hint("Where the weight cannot be moved, add it anywhere. All cells then get one factor."),
        actions(span()),
      ],
    corrections({ send, known, scale }, state),
  ];
}

function verify(context, state) {
  return [
    el("h2", "Check the reading"),
    hint("Above is what it will read. Try any known weight, at any place."),
    state.cells.map(
      ({ odd, member, deviation }) =>
        odd &&
        notice(
          "warn",
          `${nameOf(state, member)} reads ${deviation.toFixed(1)}% off the others. Check the weight that you typed. Unless the cell has another rating, look for a mechanical fault.`,
        ),
    ),
    actions(button("Finish", context.finish, ".primary")),
    corrections(context, state),
  ];
}

const STEPS = { zero, span: load, corner: load, verify };

export const drawStep = (context, state) => (STEPS[state.step] ?? idle)(context, state);

export function drawErrors(state) {
  const signed = (error) =>
    error === null ? "–" : (error > 0 ? "+" : "") + weightText(error, state);
  const rows = state.cells
    .filter((cell) => cell.before !== null)
    .map((cell) => [nameOf(state, cell.member), signed(cell.before), signed(cell.after)]);
  return rows.length > 0 && table(["Error over", "#Before", "#After"], rows);
}
