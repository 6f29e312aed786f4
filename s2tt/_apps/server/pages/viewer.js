import { byId, fillLanguages, keepScreenOn, memory, roomInPath, showStatus } from "./api.js";
import { explainDoubt } from "./doubt.js";
import { follow, roomState } from "./feed.js";
import { Subtitles, following, isAtEnd } from "./subtitles.js";

const SIZES_REM = [1, 1.25, 1.5, 1.9, 2.4, 3, 4];
const POLL_MS = 10000;
const text = byId("text"), menu = byId("language");
const subtitles = new Subtitles(text, explainDoubt);
let language, stop, trouble = null, isLive = false, lastEvent = 0;
let size = Number(memory.get("size") ?? 2);

function report() {
  if (trouble) showStatus("error", trouble);
  else if (isLive) showStatus("live", "Live");
  else showStatus("waiting", "No speaker");
}

function read(chosen) {
  if (chosen === language) return;
  language = chosen;
  stop?.();
  subtitles.clear();
  const draw = (event) => {
    following(text, () => subtitles.show(event));
    if (event.type !== "partial") return;
    lastEvent = Date.now();
    if (!isLive) refresh();
    isLive = true;
  };
  stop = follow(language, draw, (message) => { trouble = message; report(); });
}

// A browser says "zh-TW" or "pt-BR". The variant is wished for first, and then the language.
function codesOf(tag) {
  const { language: base, script, region } = new Intl.Locale(tag).maximize();
  return [`${base}-${script}`, `${base}-${region}`, base];
}

async function refresh() {
  const state = await roomState().catch(() => undefined);
  if (state === undefined) return;
  if (state === null) return showStatus("error", "This link is incomplete. Ask for it again.");
  const asked = new URLSearchParams(location.search).get("to");
  const wishes = [language, asked, memory.get("language"), ...navigator.languages.flatMap(codesOf)];
  fillLanguages(menu, state.languages, wishes.find((code) => state.languages.includes(code)));
  subtitles.threshold = state.doubt_threshold;
  isLive = state.live;
  read(menu.value);
  report();
}

function resize(step) {
  size = Math.max(0, Math.min(SIZES_REM.length - 1, size + step));
  memory.set("size", size);
  following(text, () => text.style.setProperty("--size", `${SIZES_REM[size]}rem`));
}

document.title = `${byId("room").textContent = roomInPath()} · Live subtitles`;
menu.onchange = () => { memory.set("language", menu.value); read(menu.value); };
byId("smaller").onclick = () => resize(-1);
byId("larger").onclick = () => resize(1);
byId("latest").onclick = () => { text.scrollTop = text.scrollHeight; };
text.onscroll = () => { byId("latest").hidden = isAtEnd(text); };
// Poll the room's state only while no partials arrive, since they show that it is live.
setInterval(() => Date.now() - lastEvent > POLL_MS && !document.hidden && refresh(), POLL_MS);
resize(0);
keepScreenOn();
refresh();
