// Step 3: the scales' names and units, and sums.

import { toast } from "../core/dialogs.js";
import { el, fill, setText } from "../core/dom.js";
import { gather } from "../core/features.js";
import {
  checkbox,
  choiceField,
  fields,
  more,
  textField,
  typedWhole,
  wholeField,
} from "../core/fields.js";
import { t } from "../core/language.js";
import { button, hint, panel } from "../core/widgets.js";
import { liveWeights, moduleOf, unusedRemover } from "./channels.js";
import { addScale, draft, freeScaleId, scaleTitle } from "./draft.js";
import { formsOf } from "./forms.js";
import { modelOf } from "./modules.js";
import { followId, removeScales } from "./references.js";
import { makeSearch } from "./search.js";

const searchWords = (scale) => `${scaleTitle(scale)} ${scale.module ?? ""}`;
const membersOf = (sum) => [sum.sum].flat().map(Number);

function memberChoice(sum) {
  const others = draft.config.scales.filter((scale) => scale !== sum);
  const titles = new Map(membersOf(sum).map((id) => [id, `#${id} (removed)`]));
  for (const scale of others) titles.set(Number(scale.id), scaleTitle(scale));
  const boxes = [...titles]
    .sort(([one], [other]) => one - other)
    .map(([id, title]) =>
      checkbox(title, membersOf(sum).includes(id), (on) => {
        sum.sum = [...membersOf(sum).filter((member) => member !== id), ...(on ? [id] : [])];
        sum.sum.sort((one, other) => one - other);
      }),
    );
  return el("fieldset.members", el("legend", "Adds up"), boxes);
}

function settingsOf(scale, removed, renumbered) {
  const names = draft.config.modules.map(({ name }) => name);
  const remove = async () =>
    (await removeScales(`Remove ${scaleTitle(scale)}?`, [scale], [scale])) && removed();
  let follow;
  const parse = (text) => {
    follow = followId(scale);
    return typedWhole(text);
  };
  const after = () => {
    follow();
    renumbered();
  };
  return [
    scale.sum && [memberChoice(scale), formsOf("sumForm", scale)],
    fields(
      wholeField("Id", scale, "id", { note: "It fixes the PLC's addresses.", parse, after }),
      !scale.sum && [
        choiceField("Module", scale, "module", names),
        wholeField("Channel", scale, "channel", { placeholder: 1 }),
        wholeField("Confirm jumps over (counts)", scale, "confirm_jump", { placeholder: "off" }),
      ],
    ),
    formsOf("scaleForm", scale),
    el(".actions", button("Remove", remove, ".small")),
  ];
}

function scaleEditor(scale, removed, renumbered) {
  const model = modelOf(moduleOf(scale));
  const noUnit = scale.sum ? t("automatic") : model?.own_unit ? t("module's") : t("none");
  const [summary, settings] = [el("span"), el(".stack")];
  const details = more(summary, settings);
  const describe = () => {
    const source = scale.sum
      ? `Sum of ${
          membersOf(scale)
            .map((id) => `#${id}`)
            .join(" + ") || "nothing yet"
        }`
      : `Module ${scale.module}`;
    const channel = model?.channels > 1 && `channel ${scale.channel ?? 1}`;
    setText(summary, [source, channel, ...gather("scaleUse", scale)].filter(Boolean).join(", "));
  };
  // Drawn on opening, which keeps 128 of them light, and a sum's list of scales up to date.
  details.ontoggle = () => fill(settings, details.open && settingsOf(scale, removed, renumbered));
  details.onchange = describe;
  const name = textField("", scale, "name", { maxLength: draft.choices.limits.name_chars });
  const node = el(
    ".entry.named",
    { role: "group" },
    name,
    choiceField("Unit", scale, "unit", [["", noUnit], ...draft.choices.units]),
    details,
    el("span.live"),
  );

  function showIds() {
    node.setAttribute("aria-label", `Scale ${scale.id}`);
    setText(name.querySelector("span"), `Name of #${scale.id ?? ""}`);
    describe();
    if (details.open && !details.contains(document.activeElement)) details.ontoggle();
  }

  showIds();
  return { node, showIds };
}

// A scan gives up to ten scales a module, and cannot know their unit.
function unitShortcut(changed) {
  const lacksUnit = (scale) => !scale.unit && !scale.sum && !modelOf(moduleOf(scale))?.own_unit;
  const wish = {};
  const after = () => {
    for (const scale of draft.config.scales.filter(lacksUnit)) scale.unit = wish.unit;
    changed();
  };
  const choice = choiceField("For all that have no unit", wish, "unit", draft.choices.units, {
    after,
  });
  return draft.config.scales.filter(lacksUnit).length > 1 && fields(choice);
}

function freeChannel() {
  for (const module of draft.config.modules) {
    const taken = draft.config.scales
      .filter((scale) => moduleOf(scale) === module)
      .map((scale) => Number(scale.channel ?? 1));
    for (let channel = 1; channel <= modelOf(module)?.channels; channel++) {
      if (!taken.includes(channel)) return { module: module.name, channel };
    }
  }
}

export function scalesStep(signal, reopen) {
  const [list, shortcut] = [el(""), el(".stack")];
  const [search, remover] = [makeSearch("Find a scale"), unusedRemover(draw)];
  const weights = liveWeights(signal, reopen);
  list.oninput = list.onchange = remover.update;

  function draw() {
    const { scales } = draft.config;
    const made = scales.map((scale) =>
      scaleEditor(scale, draw, () => made.forEach((each) => each.showIds())),
    );
    const editors = made.map(({ node }) => node);
    search.among(scales.map((scale, at) => [editors[at], () => searchWords(scale)]));
    weights.follow(scales.map((scale, at) => [scale, editors[at].querySelector(".live")]));
    fill(list, editors.length ? editors : hint("None yet. Add a module first."));
    fill(shortcut, unitShortcut(draw));
    list.dispatchEvent(new Event("change", { bubbles: true }));
  }

  function add(kind, source) {
    if (!source) return toast("Every channel has its scale. Add a module first.", true);
    const id = freeScaleId();
    addScale({ name: `${kind} ${id}`, ...source });
    draw();
    list.lastChild.querySelector("details").open = true;
    list.lastChild.querySelector("input").select();
  }

  draw();
  return panel(
    "Scales and sums",
    hint("Press on a load cell: its weight lights up, so you know which one to name."),
    hint(
      "The unit only labels what the module was calibrated in. A sum converts g, kg and t exactly.",
    ),
    weights.node,
    shortcut,
    search.node,
    list,
    el(
      ".actions",
      remover.node,
      button("Add a sum", () => add("Sum", { sum: [] })),
      button("Add a scale", () => add("Scale", freeChannel())),
    ),
  );
}
