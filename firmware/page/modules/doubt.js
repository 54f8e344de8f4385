// Why a scale is in doubt, what it would read, and a person's word that it is right.

import { post } from "../core/api.js";
import { ask } from "../core/dialogs.js";
import { el, redrawer } from "../core/dom.js";
import { sentence, weightText } from "../core/format.js";
import { live } from "../core/live.js";
import { button, facts, hint, linkButton, panel } from "../core/widgets.js";

const EVERY_MS = 1000;

// `follow(scale)` shows it while the scale is at fault, and asks the gateway only then.
export function doubtPanel(signal, id) {
  const path = `/api/scales/${id}/check`;
  const [node, readings] = [el("", { hidden: true }), el("")];
  const drawReadings = redrawer(readings, facts);
  let [asking, latestDoubts] = [null, []];

  // A sum has no reading while a member is in doubt. So members come first, and it comes next.
  async function markAsChecked() {
    const shown = latestDoubts.filter(({ reading }) => reading !== null);
    const isHidden = latestDoubts.some((doubt) => doubt.id === Number(id) && doubt.reading === null);
    for (const each of isHidden && shown.length ? shown : [{ id }]) {
      await post(`/api/scales/${each.id}/check`, { confirm: true });
    }
  }
  const confirm = () =>
    ask(
      "Does it read right?",
      "The PLC will trust this scale again. Confirm only if the weight and the tare shown are right.",
      "It reads right",
      true,
      markAsChecked,
    );
  const draw = redrawer(node, ([reasons, busy]) =>
    panel(
      "In doubt",
      reasons.map((reason) => el("p", sentence(reason))),
      hint("Compare these gross readings with a known weight. They are not served."),
      readings,
      busy &&
        hint(
          "A calibration or another job is under way on its module. Finish or cancel that first.",
        ),
      el(
        ".actions",
        busy
          ? linkButton("Open the calibration", `#/scales/${busy}/calibration`)
          : button("Mark as checked", confirm),
      ),
    ),
  );

  function show({ doubts, fresh }, latest) {
    if (!latest) return;
    latestDoubts = doubts;
    node.hidden = !doubts.length;
    draw([[...new Set(doubts.map(({ reason }) => reason))], doubts.find(({ busy }) => busy)?.id]);
    const text = (doubt) =>
      fresh && doubt.reading !== null ? weightText(doubt.reading, doubt) : "–";
    const mayLackTare = ({ tare, reason }) => tare || /\btare\b/.test(reason);
    drawReadings(
      doubts.flatMap((doubt) => [
        [doubt.name, text(doubt)],
        ...(mayLackTare(doubt) ? [["Tare", weightText(doubt.tare, doubt)]] : []),
      ]),
    );
  }

  function follow(scale) {
    if ((scale?.quality === "fault") === Boolean(asking)) return;
    asking?.abort();
    asking = asking ? null : new AbortController();
    if (asking) live(asking.signal, EVERY_MS, path, show);
    else node.hidden = true;
  }

  signal.addEventListener("abort", () => asking?.abort());
  return { node, follow };
}
