// The calibration wizard. The gateway holds its state, so a reload or a second phone can go on.

import { ApiError, get, post, request } from "../core/api.js";
import { ask } from "../core/dialogs.js";
import { el, redrawer, setText } from "../core/dom.js";
import { gather } from "../core/features.js";
import { more } from "../core/fields.js";
import { duration, sentence, weightText } from "../core/format.js";
import { live } from "../core/live.js";
import {
  backLink,
  button,
  form,
  heading,
  hint,
  linkButton,
  loading,
  notice,
  panel,
} from "../core/widgets.js";
import { makeReadout } from "../scales/readout.js";
import { knownWeightField, makeInputs, modulePath } from "./inputs.js";
import { makeSetback, mayCancel, verdict, zeroAgainButton } from "./outcome.js";
import { warningsAbout } from "./power_up_zero.js";

const EVERY_MS = 400;
const STEPS = [
  [null, "Settings"],
  ["zero", "Empty"],
  ["span", "Load"],
  ["verify", "Verify"],
];

const progress = (current) =>
  el(
    "ol.tabs.steps",
    STEPS.map(([step, label]) => el("li", { "aria-current": step === current && "step" }, label)),
  );

function settingsStep({ scale, model, send }, names) {
  return loading(async () => {
    const { parameters } = await get(
      modulePath(scale.module, `parameters?channel=${scale.channel}`),
    );
    const inputs = makeInputs(
      model,
      parameters.filter(({ name }) => names.includes(name)),
    );
    const start = button(
      "Start",
      async () => {
        const warning = `${scale.name} gives the PLC no weight until you finish, and its old calibration is replaced.`;
        // What the form shows is what will hold, or else the gateway says why it cannot.
        const settings = inputs.changes();
        if ("decimals" in settings || "unit" in settings)
          settings.capacity ??= inputs.values.capacity;
        if (await ask("Start the calibration?", warning, "Start", true))
          await send("", { confirm: true, settings });
      },
      ".primary",
    );
    return form(
      start,
      el("h2", "Check the settings"),
      inputs.nodes(),
      hint("Have a known weight ready: the nearer to the usual load, the better."),
      el(".actions", start),
    );
  });
}

function weightlessChoice({ model, send }, groups) {
  const inputs = makeInputs(model, groups.flat());
  const apply = button("Apply", () => {
    const begun = groups.filter((group) => group.some(({ name }) => inputs.changes()[name]));
    return send(
      "/weightless",
      Object.fromEntries(begun.flat().map(({ name }) => [name, inputs.values[name]])),
    );
  });
  const note = hint("Fill in each row whole, or leave it empty.");
  return (
    groups.length > 0 &&
    more(
      "Calibrate without a weight",
      form(apply, note, groups.map(inputs.nodes), el(".actions", apply)),
    )
  );
}

const zeroStep = ({ send }) => [
  el("h2", "Empty the scale"),
  el("p", "Take everything off, and let it come to rest."),
  el(
    ".actions",
    button("It is empty: set zero", () => send("/zero"), ".primary"),
  ),
];

function spanStep({ scale, send, known }) {
  const span = button("It is on: set span", () => send("/span", known), ".primary");
  return form(
    span,
    el("h2", "Put the known weight on"),
    knownWeightField(scale, known),
    el(
      ".actions",
      span,
      zeroAgainButton("Zero again", () => send("/zero")),
      button("Keep only the new zero", () => send("/finish")),
    ),
    more(
      "The reading does not rise under the weight",
      hint("If the last span was far too small, the weight may not show. First check the wiring."),
      el(
        ".actions",
        button("Set span all the same", () => send("/span", { ...known, loaded: true })),
      ),
    ),
  );
}

function spanAgain(send, scale, known) {
  const span = button("It is on: set span", () => send("/span", known));
  return form(span, knownWeightField(scale, known), el(".actions", span));
}

const verifyStep = ({ send, scale, known }, target) => [
  el("h2", target ? `It should read ${target}` : "Verify"),
  el(
    "p",
    "Take the weight off and put it on again. The reading should follow, and return to zero.",
  ),
  el(
    ".actions",
    button("Finish", () => send("/finish"), ".primary"),
    zeroAgainButton("Start again from zero", () => send("/zero")),
  ),
  more("The known weight was mistyped", spanAgain(send, scale, known)),
];

const doneStep = ({ scale }, message) => [
  verdict(scale.id, [el("p", `${scale.name} is calibrated.`), sentence(message)]),
  warningsAbout(scale.module),
  el(
    ".actions",
    linkButton("Show the scale", `#/scales/${scale.id}`, ".primary"),
    linkButton("Make a backup", `#/modules/${encodeURIComponent(scale.module)}/backup`),
  ),
];

// The calibration's reading, in the shape of a scale's.
function asScale({ reading, decimals, unit, stable, fresh }) {
  const quality = reading === null ? "waiting" : "ok";
  return {
    fresh,
    quality,
    net: reading,
    decimals,
    unit,
    stable,
    reason: "the module gives no weight yet",
  };
}

async function wizard(signal, id) {
  const path = `/api/scales/${id}/calibration`;
  let first;
  try {
    first = await get(path);
  } catch (error) {
    if (error.code !== "read-only-module") throw error;
    return [
      notice("info", sentence(error.message)),
      await Promise.all(gather("calibrationInstead", id)),
    ];
  }
  const [another] = gather("calibration", signal, id, first);
  if (another) return another;
  const scale = await get(`/api/scales/${id}`);
  const { model } = (await get("/api/modules")).modules.find(({ name }) => name === scale.module);
  // It may be what a restart has left of an earlier try.
  const doubt = el(".stack", scale.quality === "fault" && notice("warn", sentence(scale.reason)));
  const readout = makeReadout();
  const [steps, body, trouble, expiry] = [
    el(""),
    el(".stack"),
    el(".stack", { role: "alert" }),
    el("span.hint"),
  ];
  const reading = el(".scale.large", readout.node);
  const cancel = button(
    "Cancel the calibration",
    async () => {
      const loss =
        "The module has its new zero, so the scale gives no weight until it is calibrated or checked.";
      if (await mayCancel(present, loss)) changed(await request("DELETE", path));
    },
    ".small",
  );
  const footer = el(".actions", cancel, expiry);
  const setback = makeSetback();
  let present; // step
  let changedMs = 0;
  let refusal = null; // of this page's last step; the gateway tells another phone as `error`
  let wasRunning = false; // an earlier calibration's ending is no news
  // To describe an idle calibration, the board loads its module's whole table. So until one runs we
  // watch the scale, whose quality changes if another phone begins.
  let mayBeRunning = false;
  let quality = scale.quality;

  function changed(state) {
    [changedMs, refusal] = [performance.now(), null];
    setback.follow(state, true);
    showStep(state);
  }

  const context = {
    scale,
    model,
    known: {},
    async send(step, order) {
      refusal = null;
      try {
        changed(await post(path + step, order));
      } catch (error) {
        if (!(error instanceof ApiError)) throw error;
        mayBeRunning = true;
        drawTrouble((refusal = error.message));
        trouble.scrollIntoView({ block: "nearest" });
      }
    },
  };
  const drawSteps = redrawer(steps, progress);
  const drawTrouble = redrawer(trouble, (words) => words && notice("bad", sentence(words)));
  const drawBody = redrawer(body, ({ step, target, ending, settings, weightless }) => {
    if (ending?.state === "done") return doneStep(context, ending.message);
    if (!step)
      return [ending && notice("warn", sentence(ending.message)), settingsStep(context, settings)];
    const draw = { zero: zeroStep, span: spanStep, verify: verifyStep }[step];
    return [draw(context, target), step !== "verify" && weightlessChoice(context, weightless)];
  });

  function showStep({
    state,
    step,
    message,
    error,
    settings,
    weightless,
    expires_s,
    weight,
    decimals,
    unit,
  }) {
    const running = state === "running";
    const hadFocus = body.contains(document.activeElement);
    setback.follow({ state, step });
    present = step;
    doubt.hidden ||= running && step !== "zero";
    mayBeRunning = running;
    wasRunning ||= running;
    reading.hidden = footer.hidden = !running;
    drawSteps(state === "done" && wasRunning ? "none" : step);
    drawTrouble(refusal ?? (running && error));
    drawBody({
      step,
      target: step === "verify" && weight !== null && weightText(weight, { decimals, unit }),
      settings,
      weightless,
      ending: wasRunning && !running && state !== "idle" ? { state, message } : null,
    });

    setText(expiry, running ? `It ends by itself in ${duration(expires_s)}.` : "");
    if (hadFocus && !body.contains(document.activeElement))
      body.querySelector("input, .primary")?.focus();
  }

  showStep(first);
  readout.show({ fresh: false });
  const watched = () => (mayBeRunning ? path : `/api/scales/${id}`);
  live(signal, EVERY_MS, watched, (state, latest) => {
    if (state.quality) {
      mayBeRunning ||= latest && state.quality !== quality;
      if (latest) quality = state.quality;
      doubt.hidden ||= quality === "ok";
      return;
    }
    if (latest) readout.show(asScale(state));
    if (state.fresh && state.askedMs > changedMs) showStep(state);
  });
  return [
    heading(`Calibrate ${scale.name}`),
    steps,
    setback.node,
    doubt,
    reading,
    trouble,
    panel("", body),
    footer,
  ];
}

export const calibrationView = (signal, id) =>
  el(
    ".narrow",
    backLink("Back to the scale", `#/scales/${id}`),
    loading(() => wizard(signal, id)),
  );
