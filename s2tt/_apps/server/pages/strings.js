// The page's own words. A language that has no file, and a phrase that it lacks, are in English.
import { url } from "./api.js";

const TRANSLATED = "ar bg bn cs da de el en es fa fi fr he hi hu id it ja ko nl no pl pt ro ru sr sr-Latn sv th tr uk ur vi zh zh-Hant".split(" ");
const load = async (code) => (await fetch(url(`/static/strings.${code}.json`))).json();
const english = await load("en");
let strings = english, turn = 0;
export let pageLanguage = "en";

export const say = (key, values = {}) => (strings[key] ?? english[key])?.replace(/\{(\w+)\}/g, (_, name) => values[name]);

export async function speak(language) {
  const own = ++turn, code = [language, language.split("-")[0]].find((c) => TRANSLATED.includes(c)) ?? "en";
  const loaded = code === "en" ? english : await load(code).catch(() => null);
  if (own === turn && loaded) [strings, pageLanguage] = [loaded, code];
}

// Fills each element that names a phrase for its text or its label.
export function fillPhrases() {
  for (const shown of document.querySelectorAll("[data-say]")) shown.textContent = say(shown.dataset.say);
  for (const shown of document.querySelectorAll("[data-label]")) shown.ariaLabel = say(shown.dataset.label);
}
