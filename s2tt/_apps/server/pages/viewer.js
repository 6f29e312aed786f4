import { byId, fillLanguages, keepScreenOn, memory, roomInPath, showStatus } from "./api.js";
import { explainDoubt } from "./doubt.js";
import { follow, key, roomState } from "./feed.js";
import { fillPhrases, pageLanguage, say, speak } from "./strings.js";
import { Subtitles, followThroughResizing, following, isAtEnd, isRightToLeft } from "./subtitles.js";
import { fillFormats, offerTranscript } from "./transcript.js";

const SIZES_REM = [1, 1.25, 1.5, 1.9, 2.4, 3, 4];
const RETRY_MS = 2000, HISTORY = 50;
const STATES = { live: "live", absent: "waiting", loading: "waiting", connecting: "waiting" };
const text = byId("text"), menu = byId("language");
const subtitles = new Subtitles(text, explainDoubt);
let language, stop, status = "connecting";
let size = Number(memory.get("size") ?? 2);

function report(now = status) {
  showStatus(STATES[(status = now)] ?? "error", say(`status.${status}`));
}

async function translatePage(code) {
  await speak(code);
  Object.assign(document.documentElement, { lang: pageLanguage, dir: isRightToLeft(pageLanguage) ? "rtl" : "ltr" });
  document.title = `${roomInPath()} · ${say("title")}`;
  fillPhrases();
  fillFormats(byId("transcript"), say("transcript"));
  report();
}

function take(event) {
  if (event.type !== "heartbeat") {
    // Only a speaker gives partials.
    if (event.type === "partial" && status !== "live") report("live");
    return following(text, () => subtitles.show(event));
  }
  if (!event.speaker) return;
  // Another speaker may speak another language.
  if (event.speaker === "live" && status === "absent") refresh();
  report(event.interrupted ? "interrupted" : event.loading ? "loading" : event.speaker);
}

async function read(chosen) {
  if (chosen === language) return;
  language = chosen;
  await translatePage(chosen);
  if (chosen !== language) return;
  stop?.();
  subtitles.clear();
  const firstId = () => (subtitles.nextId ? Math.max(0, subtitles.nextId - HISTORY) : undefined);
  stop = follow(language, firstId, take, (refusal) => report(refusal ? "refused" : "reconnecting"));
}

// A browser says "zh-TW" or "pt-BR". The variant is wished for first, and then the language.
function codesOf(tag) {
  const { language: base, script, region } = new Intl.Locale(tag).maximize();
  return [`${base}-${script}`, `${base}-${region}`, base === "nb" ? "no" : base];
}

async function refresh() {
  const state = await roomState().catch(() => undefined);
  if (!state) {
    if (state === undefined) setTimeout(refresh, RETRY_MS);
    if (language) return;
    await translatePage(navigator.language);
    return report(state === null ? "incomplete" : "reconnecting");
  }
  const asked = new URLSearchParams(location.search).get("to");
  const wishes = [language, asked, memory.get("language"), ...navigator.languages.flatMap(codesOf)];
  fillLanguages(menu, state.languages, wishes.find((code) => state.languages.includes(code)));
  subtitles.threshold = state.doubt_threshold;
  byId("transcript").hidden = !state.is_kept;
  read(menu.value);
}

function resize(step) {
  size = Math.max(0, Math.min(SIZES_REM.length - 1, size + step));
  memory.set("size", size);
  following(text, () => text.style.setProperty("--size", `${SIZES_REM[size]}rem`));
}

byId("room").textContent = roomInPath();
menu.onchange = () => { memory.set("language", menu.value); read(menu.value); };
byId("smaller").onclick = () => resize(-1);
byId("larger").onclick = () => resize(1);
byId("latest").onclick = () => { text.scrollTop = text.scrollHeight; };
text.onscroll = () => { byId("latest").hidden = isAtEnd(text); };
offerTranscript(byId("transcript"), () => ({ room: roomInPath(), to: language, key }), (note) => { byId("note").textContent = note; });
followThroughResizing(text);
resize(0);
fillPhrases();
keepScreenOn((maySleep) => { byId("sleep").hidden = !maySleep; });
refresh();
