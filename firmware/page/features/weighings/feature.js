// The log of weighings.

import { decimalField, fields, optionalSection, wholeField } from "../../core/fields.js";
import { t } from "../../core/language.js";
import { draft } from "../../setup/draft.js";
import { keepTime } from "./clock.js";
import { canRecord, followRecording, record } from "./record.js";
import { weighingsView } from "./view.js";

const recordFields = (record) =>
  fields(
    decimalField("By itself, once stable above", record, "above", {
      placeholder: "only on command",
    }),
    decimalField("Again after falling below", record, "empty_below", { placeholder: "automatic" }),
  );

const logFields = (log) =>
  fields(wholeField("Weighings to keep", log, "capacity", { placeholder: 5000 }));

export const weighings = {
  name: "weighings",
  weightLabels: { above: "By itself, once stable above", empty_below: "Again after falling below" },
  view: {
    title: "Weighings",
    icon: "M9,6h11M9,12h11M9,18h11M4,6h1M4,12h1M4,18h1",
    show: weighingsView,
  },
  followStatus(status) {
    keepTime(status);
    followRecording(status);
  },
  card: ({ id }) => ({ command: { label: "Record", run: record, isOffered: () => canRecord(id) } }),
  registers: ["weighings", "Last weighings"],
  scaleForm: (scale) => optionalSection("Record weighings", scale, "record", recordFields),
  scaleUse: (scale) => scale.record && t("recorded"),
  plantForm: () =>
    optionalSection("Set the size of the log", draft.config, "weighings", logFields, {
      note: "Choose which scales record under Scales.",
    }),
};
