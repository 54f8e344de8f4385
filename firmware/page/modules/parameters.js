// A module's parameters and actions. Both forms derive from what the gateway lists.

import { get, post } from "../core/api.js";
import { ask, toast } from "../core/dialogs.js";
import { el, setText } from "../core/dom.js";
import { choiceField, fields } from "../core/fields.js";
import { sentence, words } from "../core/format.js";
import { t } from "../core/language.js";
import { bullets, button, facts, hint, loadInto, loading, notice, panel } from "../core/widgets.js";
import { makeInputs, modulePath, noteOn, valueText } from "./inputs.js";
import { warningsAbout } from "./power_up_zero.js";

const GROUP_TITLES = { io: "I/O", line: "Line", user: "User data" };

const wishes = { channel: 1 };

function channelChoice(module, after) {
  const channels = Array.from({ length: module.family.channels }, (_, at) => {
    const scale = module.scales.find(({ channel }) => channel === at + 1);
    return [at + 1, `${at + 1}${scale ? `: ${scale.name}` : ""}`];
  });
  if (wishes.channel > channels.length) wishes.channel = 1;
  return (
    channels.length > 1 && fields(choiceField("Channel", wishes, "channel", channels, { after }))
  );
}

function groupPanels(model, parameters, inputs) {
  const reading = (each) => [
    words(each.name),
    [valueText(each), el("small", noteOn(model, each.name))],
  ];
  return [...new Set(parameters.map(({ group }) => group))].map((group) => {
    const members = parameters.filter((parameter) => parameter.group === group);
    const [writable, fixed] = [true, false].map((flag) =>
      members.filter((each) => each.writable === flag),
    );
    return panel(
      GROUP_TITLES[group] ?? words(group, "group"),
      writable.length > 0 && inputs.nodes(writable),
      fixed.length > 0 && facts(fixed.map(reading)),
    );
  });
}

async function parameterForm(module, reload) {
  const { channel } = wishes;
  const { parameters } = await get(modulePath(module.name, `parameters?channel=${channel}`));
  const inputs = makeInputs(module.model, parameters);
  const state = el("span.hint", { role: "status" });

  async function write() {
    const values = inputs.changes();
    const grave = parameters
      .filter(({ name, confirm }) => confirm && name in values)
      .map(({ name }) => words(name));
    const question = [el("p", "These change what the scale reads:"), bullets(grave)];
    if (grave.length && !(await ask("Write to the module?", question, "Write", true))) return;
    try {
      const reply = await post(modulePath(module.name, "parameters"), {
        values,
        channel,
        confirm: grave.length > 0,
      });
      const { length } = reply.changed;
      if (reply.notice) ask("Written", notice("warn", sentence(reply.notice)));
      else
        toast(
          length === 1
            ? "1 value written and read back."
            : `${length} values written and read back.`,
        );
    } catch (error) {
      if (error.changed?.length || /^(unknown-outcome|no-answer)$/.test(error.code)) reload(); // show what the module now holds
      throw error;
    }
    await reload();
  }

  const save = button("Write", write, ".primary");
  const update = () => {
    const count = Object.keys(inputs.changes()).length;
    const few = ["No changes", "1 change, not written"];
    setText(state, few[count] ?? `${count} changes, not written`);
    save.hidden = !count;
  };
  update();
  return el(
    ".stack",
    { oninput: update, onchange: update },
    groupPanels(module.model, parameters, inputs),
    el(".bar.actions", state, button("Read again", reload), save),
  );
}

export function parametersPart(module) {
  const body = el(".stack");
  const reload = () => loadInto(body, () => parameterForm(module, reload));
  const choice = channelChoice(module, reload);
  reload();
  return [warningsAbout(module.name, reload), choice, body];
}

async function run(module, action) {
  const title = words(action.name);
  const inputs = makeInputs(module.model, action.arguments);
  const body = [
    hint(noteOn(module.model, action.name)),
    inputs.nodes(),
    notice(
      "warn",
      action.confirm
        ? `This cannot be undone. Make a backup of ${module.name} first.`
        : `${module.name} does this at once. It may change the weight that the PLC reads.`,
    ),
  ];
  let reply;
  const perform = async () => {
    const order = { arguments: inputs.values, channel: wishes.channel, confirm: action.confirm };
    reply = await post(modulePath(module.name, `actions/${action.name}`), order);
  };
  if (!(await ask(`${title}?`, body, "Run", action.confirm, perform))) return;
  const values = Object.entries(reply.values).map(([name, value]) => [
    words(name),
    t(String(value)),
  ]);
  if (values.length || reply.notice)
    ask(`${title}: done`, [facts(values), reply.notice && notice("warn", sentence(reply.notice))]);
  else toast(`${title}: done.`);
}

export const actionsPart = (module) =>
  loading(async () => {
    const { actions } = await get(modulePath(module.name, "actions"));
    const rows = actions
      .filter(({ calibrates }) => !calibrates)
      .map((action) => {
        const start = button("Run", () => run(module, action));
        start.setAttribute("aria-label", `Run ${words(action.name)}`);
        return el(
          ".row",
          el("", el("b", words(action.name)), hint(noteOn(module.model, action.name))),
          start,
        );
      });
    return [
      channelChoice(module),
      panel(
        "",
        rows.length
          ? el(".rows", rows)
          : hint("This module has no actions beyond zero and calibration."),
      ),
    ];
  });
