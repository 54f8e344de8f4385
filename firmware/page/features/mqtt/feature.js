// The MQTT broker.

import {
  codeField,
  decimalField,
  fields,
  flagField,
  more,
  optionalSection,
  secretField,
  wholeField,
} from "../../core/fields.js";
import { draft } from "../../setup/draft.js";
import { tlsSection } from "./tls.js";

const mqttFields = (mqtt) => [
  fields(
    codeField("Broker", mqtt, "host"),
    wholeField("Broker's port", mqtt, "port", { placeholder: 1883 }),
    codeField("User name", mqtt, "username"),
    secretField("Password", mqtt, "password"),
  ),
  flagField("Announce the scales to Home Assistant", mqtt, "discovery", { fallback: true }),
  flagField("Take commands from the broker", mqtt, "commands", {
    note: "Whoever may publish there can zero, tare, record and start a filler, with no token.",
  }),
  tlsSection(mqtt),
  more(
    "Topics and timing",
    fields(
      codeField("Topic prefix", mqtt, "prefix", { placeholder: "weighgate" }),
      codeField("Discovery prefix", mqtt, "discovery_prefix", { placeholder: "homeassistant" }),
      codeField("Client id", mqtt, "client_id", { placeholder: "automatic" }),
      wholeField("Repeat every (ms)", mqtt, "interval_ms", { placeholder: 10000 }),
    ),
  ),
];

export const mqtt = {
  name: "mqtt",
  weightLabels: { deadband: "MQTT deadband" },
  scaleForm: (scale) =>
    fields(decimalField("MQTT deadband", scale, "deadband", { placeholder: "any change" })),
  plantForm: () => optionalSection("Publish to an MQTT broker", draft.config, "mqtt", mqttFields),
};
