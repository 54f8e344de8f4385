// Stock: the silos' view, and their part of the set-up.

import {
  codeField,
  decimalField,
  fields,
  optionalSection,
  wholeField,
} from "../../core/fields.js";
import { draft } from "../../setup/draft.js";
import { stockView } from "./view.js";
import { deviceZone } from "./zone.js";

const LABELS = { delivery_above: "A delivery is a rise of", use_above: "Drift and people are under" };

const stockFields = (stock) =>
  fields(
    decimalField(LABELS.delivery_above, stock, "delivery_above", {
      note: "Less than your smallest delivery.",
    }),
    decimalField(LABELS.use_above, stock, "use_above", { placeholder: "automatic" }),
    wholeField("A delivery has ended after (ms)", stock, "settle_ms", { placeholder: 600000 }),
  );

const zoneFields = (section) =>
  fields(codeField("Time zone", section, "time_zone", { note: "A POSIX rule, with summer time." }));

export const stock = {
  name: "stock",
  weightLabels: LABELS,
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
    return node;
  },
  plantForm: () =>
    optionalSection("Count stock by local days", draft.config, "stock", zoneFields, {
      initial: { time_zone: deviceZone() },
    }),
};
