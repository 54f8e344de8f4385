// The cable's part of the first step, on a board that has one.

import { el } from "../core/dom.js";
import { codeField, fields, optionalSection } from "../core/fields.js";
import { sentence } from "../core/format.js";
import { hint, notice, panel } from "../core/widgets.js";
import { draft } from "./draft.js";

export const addressFields = (section) => [
  codeField("Fixed address", section, "ip", { placeholder: "automatic" }),
  codeField("Netmask", section, "netmask"),
  codeField("Router", section, "gateway"),
  codeField("DNS server", section, "dns"),
];

// Of the boards with a cable, the ESP32s have a radio too.
export const hasRadioBesideCable = ({ ethernet, platform }) => ethernet && platform === "esp32";

function cableState({ connected, address, dhcp, mac, problem }) {
  if (!connected) return notice("warn", "Not connected. ", sentence(problem ?? "still trying"));
  return notice(
    "good",
    dhcp
      ? `Connected as ${address}, from DHCP for ${mac}.`
      : `Connected as ${address}, a fixed address.`,
  );
}

export function ethernetPanel() {
  const cable = draft.status.ethernet;
  const settings = (section) =>
    fields(
      addressFields(section),
      codeField("Host name", section, "hostname", { placeholder: cable.hostname }),
    );
  return panel(
    "Ethernet",
    cableState(cable),
    optionalSection("Give it a fixed address or a name", draft.config, "ethernet", settings, {
      note: "A PLC needs an address that does not change.",
    }),
  );
}

// Where the gateway will be on its cable, and the way back in if that is wrong.
export function cableDirections(config, addressAt) {
  const { ip, hostname = draft.status.ethernet.hostname } = config.ethernet || {};
  const wayIn = hasRadioBesideCable(draft.status)
    ? "If you cannot reach it, switch it off and on, then hold BOOT for 15 seconds: it opens its own Wi-Fi network."
    : "If you cannot reach it, switch it off and on, then hold BOOTSEL for 15 seconds: a laptop on its cable finds it at 169.254.4.1.";
  return [
    ip
      ? el("p", "On its cable the gateway will be at ", addressAt(ip))
      : el("p", `On its cable the gateway, ${hostname}, will take its address from DHCP.`),
    hint(wayIn),
  ];
}
