// The page's language: the user's choice, or else the browser's. docs/languages.md has the rules.
//
// The packer waits for `ready` before any other script runs, and passes each literal that reads as
// a text through `t`.

const KEY = "weighgate-language";
const TRIES = 4;
const RETRY_MS = 400;
const HASH_DIGITS = 5;
const HASH_PRIME = 60_466_169;

// Each language's own name, by its tag.
const NAMES = JSON.parse(document.getElementById("languages").textContent);

const translations = new Map();

// Pairs of a regular expression and its translation, for the gateway's messages with values.
export const patterns = [];

// The same hash as the packer's.
function hashOf(text) {
  let hash = 0;
  for (const character of text) hash = (hash * 131 + character.codePointAt(0)) % HASH_PRIME;
  return hash.toString(36).padStart(HASH_DIGITS, 0);
}

export const lookUp = (english) => translations.get(hashOf(english));

// `valueAt(at, isMessage)` gives what stands for {0}, or for {0+}.
export const fillIn = (translation, valueAt) =>
  translation.replace(/\{(\d+)(\+?)\}/g, (_, at, plus) => valueAt(Number(at), Boolean(plus)));

// t`Zero ${name}?`, t("off"), or with a context where one word has two meanings: t("Tare", "weight").
export function t(text, ...values) {
  if (!text.raw) return lookUp(`${text}|${values[0]}`) ?? lookUp(text) ?? text;
  const translation = lookUp(text.join("%s"));
  return translation ? fillIn(translation, (at) => values[at]) : String.raw({ raw: text }, ...values);
}

function chosen() {
  const wishes = [...navigator.languages];
  try {
    wishes.unshift(localStorage.getItem(KEY));
  } catch {} // the user has blocked storage
  wishes.unshift(new URLSearchParams(location.search).get("lang"));
  const base = (tag) => tag?.split("-")[0];
  const tags = Object.keys(NAMES);
  const match = (wish) => (tags.includes(wish) ? wish : tags.find((tag) => base(tag) === base(wish)));
  return wishes.map(match).find(Boolean) ?? "en";
}

function choose(tag) {
  try {
    localStorage.setItem(KEY, tag);
    if (!location.search) return location.reload();
  } catch {}
  location.search = new URLSearchParams({ lang: tag });
}

function adopt(packed) {
  packed.texts.forEach((text, at) =>
    translations.set(packed.hashes.slice(at * HASH_DIGITS, (at + 1) * HASH_DIGITS), text),
  );
  packed.patterns.forEach((pattern, at) => {
    const source = pattern.replace(/%([sd])/g, (_, kind) => (kind === "d" ? "(-?\\d+)" : "(.*?)"));
    patterns.push([new RegExp(`^${source}$`, "s"), packed.messages[at]]);
  });
}

// A busy gateway is asked again. If it never answers, the page is in English.
async function load(tag) {
  for (let tries = 1; tag !== "en" && tries <= TRIES; tries++) {
    try {
      const response = await fetch(`/?language=${tag}`, { signal: AbortSignal.timeout(10_000) });
      adopt(await response.json());
      return tag;
    } catch {
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS * tries));
    }
  }
  return "en";
}

function translateHeader() {
  const walker = document.createTreeWalker(document.querySelector("header"), NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) walker.currentNode.data = t(walker.currentNode.data.trim());
  for (const node of document.querySelectorAll("header [aria-label]"))
    node.setAttribute("aria-label", t(node.getAttribute("aria-label")));
}

function offerLanguages(present) {
  const select = document.getElementById("language");
  for (const [tag, name] of Object.entries(NAMES)) select.add(new Option(name, tag));
  select.value = present;
  select.onchange = () => {
    const wanted = select.value;
    select.value = present; // the user may stay, to keep an unsaved set-up
    choose(wanted);
  };
}

export const ready = load(chosen()).then((tag) => {
  document.documentElement.lang = tag;
  translateHeader();
  offerLanguages(tag);
});
