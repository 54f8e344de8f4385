// Step 1: the cable, the Wi-Fi network to join, and the token.

import { post } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import {
  codeField,
  fields,
  more,
  optionalSection,
  secretField,
  wholeField,
} from "../core/fields.js";
import { sentence } from "../core/format.js";
import { t } from "../core/language.js";
import { button, hint, notice, panel } from "../core/widgets.js";
import { draft, isObject } from "./draft.js";
import { addressFields, ethernetPanel, hasRadioBesideCable } from "./ethernet.js";
import { MASK } from "./save.js";

const SCAN_TIMEOUT_MS = 15_000;

const strength = (dbm) => (dbm > -60 ? t("strong") : dbm > -75 ? t("fair") : t("weak"));

function radioState(radio) {
  if (!radio && hasRadioBesideCable(draft.status))
    return hint("The radio is off, since this gateway has a cable.");
  if (!radio)
    return hint("This gateway runs on a PC, or has no radio: it does not use Wi-Fi settings.");
  if (radio.connected) {
    return notice(
      "good",
      `Joined ${radio.ssid} as ${radio.address}. The signal is ${strength(radio.rssi_dbm)}.`,
    );
  }
  if (radio.ssid)
    return notice(
      "warn",
      `Not joined to ${radio.ssid}. `,
      sentence(radio.problem ?? "still trying"),
    );
  return notice(
    "info",
    `You are on the gateway's own network, ${radio.access_point.ssid}. It can stay that way.`,
  );
}

function wifiFields(wifi) {
  const [login, nearby] = [el(".fields"), el(".actions")];
  const drawLogin = () =>
    fill(
      login,
      codeField("Network name", wifi, "ssid", { note: "2.4 GHz only" }),
      secretField("Password", wifi, "password"),
    );

  function choose(ssid) {
    if (ssid !== wifi.ssid) Object.assign(wifi, { ssid, password: "" });
    drawLogin();
    login.dispatchEvent(new Event("change", { bubbles: true }));
    login.querySelector("[type=password]").focus();
  }

  const look = button("Look for networks", async () => {
    const { networks } = await post("/api/wifi/scan", undefined, { timeoutMs: SCAN_TIMEOUT_MS });
    const offers = networks.map(({ ssid, rssi_dbm }) =>
      button(`${ssid} (${strength(rssi_dbm)})`, () => choose(ssid), ".small"),
    );
    fill(nearby, offers.length ? offers : hint("None was found."));
  });

  return [
    draft.status.wifi && [el(".actions", look), nearby],
    drawLogin(),
    more(
      "Host name and fixed address",
      fields(
        codeField("Host name", wifi, "hostname", {
          placeholder: draft.status.wifi?.access_point.ssid,
        }),
        // An ESP32 ignores it, so there the field is only for emptying.
        (draft.status.platform !== "esp32" || wifi.country) &&
          codeField("Country", wifi, "country", { placeholder: "such as DE" }),
        addressFields(wifi),
      ),
    ),
  ];
}

function accessFields(http) {
  const note =
    http.token === MASK
      ? "Type over it to change it."
      : "Empty: the token made at installation holds.";
  return fields(
    secretField("Token", http, "token", note),
    wholeField("HTTP port", http, "port", { placeholder: 80 }),
  );
}

export const networkStep = () => [
  draft.status.ethernet && ethernetPanel(),
  panel(
    "Wi-Fi",
    radioState(draft.status.wifi),
    optionalSection("Join a Wi-Fi network", draft.config, "wifi", wifiFields),
  ),
  isObject(draft.config.http) &&
    panel("", more("Token and port of this page", accessFields(draft.config.http))),
];
