// Step 2: which modules there are, and how each is reached.

import { el, fill, setText } from "../core/dom.js";
import { instruments } from "../core/features.js";
import {
  checkbox,
  choiceField,
  codeField,
  fields,
  flagField,
  more,
  sameValue,
  textField,
  wholeField,
} from "../core/fields.js";
import { words } from "../core/format.js";
import { t } from "../core/language.js";
import { button, hint, panel } from "../core/widgets.js";
import { addScale, draft, freeModuleName, isObject } from "./draft.js";
import { removeScales } from "./references.js";
import { scanPanel } from "./scan.js";
import { makeSearch } from "./search.js";

// An instrument's channels and unit may depend on its own keys.
export function modelOf(module) {
  const found = draft.choices.models.find(({ model }) => sameValue(model, module?.model));
  return found && { ...found, ...instruments[found.model]?.facts(module) };
}

// A board's ports have names. On a PC any device will do.
export const portField = (object) =>
  draft.choices.board
    ? choiceField("Port", object, "port", draft.choices.ports)
    : codeField("Port", object, "port");

// Protocol, address, baud rate and format. `changed` must draw them anew.
export function lineFields(model, line, changed) {
  const { protocols } = model;
  const { formats, addresses } =
    protocols.find(({ protocol }) => sameValue(protocol, line.protocol)) ?? protocols[0];
  const names = protocols.map(({ protocol }) => protocol);
  return [
    choiceField("Protocol", line, "protocol", names, { fallback: names[0], after: changed }),
    addresses[0] < addresses[1] &&
      wholeField("Address", line, "address", {
        placeholder: addresses[0],
        note: `${addresses[0]} to ${addresses[1]}`,
      }),
    choiceField("Baud rate", line, "baud", model.bauds, { fallback: model.factory_baud }),
    choiceField("Format", line, "format", formats, { fallback: formats[0] }),
  ];
}

function rareFields(module, model) {
  const usual = { placeholder: "automatic" };
  return more(
    "Timing and options",
    fields(
      wholeField("Poll every (ms)", module, "poll_ms", usual),
      wholeField("Time-out (ms)", module, "timeout_ms", usual),
      wholeField("Offline after (ms)", module, "offline_ms", usual),
      Object.entries(model?.options ?? {}).map(([key, choices]) => {
        const labelled = choices.map((choice) => [choice, t(choice, key)]);
        return choiceField(words(key), module, key, labelled, { fallback: choices[0] });
      }),
      instruments[model?.model] && [
        wholeField("Stable within (counts)", module, "motion_counts", {
          placeholder: 1,
          note: "Only where it does not say whether it is stable.",
        }),
        wholeField("Stable after (ms)", module, "motion_ms", { placeholder: 1000 }),
      ],
    ),
    model?.streams && flagField("It sends continuously, alone on its port", module, "stream"),
  );
}

function moduleEditor(module, removed, signal) {
  const [title, summary, body] = [el("b"), el("span.hint"), el(".stack")];
  // By identity: while a name is being typed, it may pass through another module's.
  const scales = draft.config.scales.filter(
    (scale) => String(scale.module) === String(module.name),
  );
  const showTitle = () => {
    setText(title, module.name ?? "");
    const model = t(modelOf(module)?.title ?? String(module.model));
    setText(
      summary,
      scales.length === 1 ? `${model}, 1 scale` : `${model}, ${scales.length} scales`,
    );
  };

  function renamed() {
    for (const scale of scales) scale.module = module.name;
    showTitle();
  }

  function modelChanged() {
    const ownKeys = draft.choices.models.flatMap(({ options }) => Object.keys(options));
    ownKeys.push(...Object.values(instruments).flatMap(({ keys }) => keys));
    for (const key of ["protocol", "baud", "format", "stream", ...ownKeys]) delete module[key];
    if (!modelOf(module)?.protocols[0].addresses[1]) delete module.address;
    draw(1);
  }

  async function remove() {
    if (!(await removeScales(`Remove ${module.name}?`, scales))) return;
    draft.config.modules = draft.config.modules.filter((other) => other !== module);
    removed();
  }

  function draw(focusAt) {
    const model = modelOf(module);
    const models = draft.choices.models.map((each) => [each.model, t(each.title)]);
    fill(
      body,
      fields(
        textField("Name", module, "name", { after: renamed }),
        choiceField("Model", module, "model", models, { after: modelChanged }),
        portField(module),
        model && lineFields(model, module, () => draw(3)),
      ),
      instruments[model?.model]?.form(module, signal, draw) ??
        hint(
          "These say how the module is set now. To change the module itself, open it under Modules.",
        ),
      rareFields(module, model),
      el(".actions", button("Remove", remove, ".small")),
    );
    body.querySelectorAll("input, select")[focusAt]?.focus();
    showTitle();
  }

  draw();
  return el("details.entry", el("summary", title, summary), body);
}

function echoSwitch(port) {
  const { ports } = draft.config;
  const change = (echo) => (ports[port] = { ...(isObject(ports[port]) && ports[port]), echo });
  return checkbox(`${port} hears its own bytes (echo)`, Boolean(ports[port]?.echo), change);
}

export function modulesStep(signal) {
  const [list, echoes, search] = [el(""), el(""), makeSearch("Find a module")];

  function draw() {
    const editors = draft.config.modules.map((module) => moduleEditor(module, draw, signal));
    search.among(editors.map((editor) => [editor, () => editor.firstChild.textContent]));
    fill(list, editors.length ? editors : hint("None yet."));
    fill(echoes, draft.choices.ports.map(echoSwitch));
    list.dispatchEvent(new Event("change", { bubbles: true }));
  }

  function addByHand() {
    const name = freeModuleName(t("module"));
    draft.config.modules.push({
      name,
      model: draft.choices.models[0].model,
      port: draft.status.field_ports[0],
    });
    addScale({ name, module: name });
    draw();
    list.lastChild.open = true;
    list.lastChild.querySelector("input").focus();
  }

  draw();
  return [
    scanPanel(signal, draw),
    panel(
      "Modules",
      search.node,
      list,
      el(".actions", button("Add by hand", addByHand)),
      draft.choices.ports.length > 0 && more("Echo", echoes),
    ),
  ];
}
