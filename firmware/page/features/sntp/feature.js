// The time server.

import { codeField, fields, optionalSection, wholeField } from "../../core/fields.js";
import { draft } from "../../setup/draft.js";

const timeFields = (time) =>
  fields(
    codeField("Time server", time, "sntp"),
    wholeField("SNTP port", time, "port", { placeholder: 123 }),
  );

export const sntp = {
  name: "sntp",
  plantForm: () =>
    optionalSection("Get the time from a server", draft.config, "time", timeFields, {
      note: "Without one, a browser gives the gateway its time.",
    }),
};
