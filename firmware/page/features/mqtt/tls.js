// TLS to the broker. The configuration holds a certificate as a list of its lines.

import { el } from "../../core/dom.js";
import { codeField, fields, flagField, optionalSection } from "../../core/fields.js";

// A marker, a line of base64, or other text. Copying may have made the line breaks spaces.
const LINE = /-----[^-\n]{1,60}-----|[\w+/=]{40,76}|[^\s-][^-\n]{0,75}/g;

function authorityField(tls) {
  const value = [tls.ca ?? []].flat().join("\n");
  const text = el("textarea", { value, rows: 5, spellcheck: false, autocapitalize: "none" });
  text.oninput = () => (tls.ca = (text.value.match(LINE) ?? []).map((line) => line.trim()));
  return el(".field", el("label", el("span", "Certificate of the broker's authority (PEM)"), text));
}

const tlsFields = (tls) => [
  authorityField(tls),
  fields(codeField("Name in the broker's certificate", tls, "name", { placeholder: "automatic" })),
  flagField("Show a client certificate", tls, "client_certificate", {
    note: "Copy it with its key to mqtt-client.pem in the gateway's data folder.",
  }),
];

export const tlsSection = (mqtt) =>
  optionalSection("Use TLS", mqtt, "tls", tlsFields, {
    note: "On a PC, or a board with PSRAM that knows the date. The port is then 8883, unless you give one.",
  });
