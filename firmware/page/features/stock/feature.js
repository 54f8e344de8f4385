// Stock: the silos' view, and their part of the set-up.

import { el, redrawer } from "../../core/dom.js";
import {
  codeField,
  decimalField,
  fields,
  optionalSection,
  wholeField,
} from "../../core/fields.js";
import { notice } from "../../core/widgets.js";
import { draft } from "../../setup/draft.js";
import { stockView } from "./view.js";
import { deviceZone } from "./zone.js";

const stockFields = (stock) =>
  fields(
    decimalField("A delivery is a rise of", stock, "delivery_above", {
      note: "Less than your smallest delivery.",
    }),
    decimalField("Drift and people are under", stock, "use_above", { placeholder: "automatic" }),
    wholeField("A delivery has ended after (ms)", stock, "settle_ms", { placeholder: 600000 }),
  );

const LEAST_INTERVALS = 4; // so that the usual allowance for drift is one
const USUAL_INTERVALS = 3000;

function caution({ stock, capacity, interval = capacity / USUAL_INTERVALS }) {
  const rise = Number(stock?.delivery_above);
  if (rise >= capacity) return "That is not below the capacity, so no delivery will be found.";
  if (rise < LEAST_INTERVALS * interval)
    return "That is under four intervals, so a flicker may count as a delivery.";
}

const zoneFields = (section) =>
  fields(codeField("Time zone", section, "time_zone", { note: "A POSIX rule, with summer time." }));

export const stock = {
  name: "stock",
  weightLabels: { delivery_above: "The least delivery", use_above: "The allowance for drift" },
  view: {
    title: "Stock",
    icon: "M6,7l6,-4l6,4v8l-6,5l-6,-5zM6,11h12M6,15v6M18,15v6",
    show: stockView,
    isOffered: (status) => status.stock,
  },
  registers: ["stock", "Stock"],
  moreRegisters: [["stock-totals", "Stock totals"]],
  scaleForm(scale) {
    const node = optionalSection("Keep a stock ledger", scale, "stock", stockFields);
    node.onchange = () => scale.stock && (draft.config.stock ||= { time_zone: deviceZone() });
    const warning = el("");
    const draw = redrawer(warning, (words) => words && notice("warn", words));
    const warn = () => draw(caution(scale) ?? "");
    for (const event of ["input", "change"]) node.addEventListener(event, warn);
    warn();
    node.append(warning);
    return node;
  },
  plantForm: () =>
    optionalSection("Count stock by local days", draft.config, "stock", zoneFields, {
      initial: { time_zone: deviceZone() },
    }),
};
