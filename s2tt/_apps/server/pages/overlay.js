// Two lines on a transparent page, which roll up. A line leaves only once it could be read.
// It shows no status: its viewers could do nothing about one.
import { byId } from "./api.js";
import { follow, roomState } from "./feed.js";
import { Subtitles } from "./subtitles.js";

const LINES = 2, TICK_MS = 100;
// A line stays this long after its last word came, and lines roll no faster than this.
const LEAST_MS = 1500, CHARACTERS_A_SECOND = 30;
const query = new URLSearchParams(location.search);
const holdMs = 1000 * (Number(query.get("hold")) || 6);
const frame = byId("text"), subtitles = new Subtitles(frame, null, Infinity);
const sheet = frame.firstElementChild;
let top = 0, rolledAt = 0, eventAt = 0, shownSince = [];

// Each line's words. All lines have one height, so a word's line follows from its place.
function lines() {
  const height = parseFloat(getComputedStyle(frame).lineHeight), origin = sheet.getBoundingClientRect().top;
  const found = Array.from({ length: Math.round(sheet.getBoundingClientRect().height / height) }, () => []);
  for (const word of sheet.querySelectorAll(".text > span, .gap")) {
    for (const box of word.getClientRects()) found[Math.floor((box.top + box.height / 2 - origin) / height)]?.push(word);
  }
  return found;
}

function roll() {
  const now = performance.now();
  let all = lines();
  // A final may be shorter than its partial was.
  top = Math.min(top, all.length);
  shownSince = all.slice(top, top + LINES).map((words, n) => {
    const text = words.map((word) => word.textContent).join(" ");
    return shownSince[n]?.text === text ? shownSince[n] : { text, at: now };
  });
  const [first] = shownSince, isFull = all.length > top + LINES;
  const isOver = !isFull && now - eventAt > holdMs && shownSince.every(({ at }) => now - at > Math.max(holdMs, LEAST_MS));
  if (isOver && all.length) {
    subtitles.finals.replaceChildren();
    subtitles.partial.replaceChildren();
    [top, all] = [0, []];
  } else if (isFull && now - first.at >= LEAST_MS && now - rolledAt >= (1000 * first.text.length) / CHARACTERS_A_SECOND
    && !all[top].some((word) => word.classList.contains("tentative"))) {
    [top, rolledAt] = [top + 1, now];
    shownSince.shift();
    const oldest = subtitles.finals.firstChild, used = all.findLastIndex((words) => oldest?.contains(words[0])) + 1;
    if (oldest && used <= top && subtitles.finals.childElementCount > 1) {
      oldest.remove();
      top -= used;
    }
  }
  sheet.style.marginTop = `${-top}lh`;
}

function draw(event) {
  if (event.type === "heartbeat") return;
  subtitles.show(event);
  eventAt = performance.now();
  roll();
}

if (query.has("size")) frame.style.setProperty("--size", `${Number(query.get("size"))}px`);
let state;
// OBS may open the page before the network is up, and never loads it again.
while ((state = await roomState().catch(() => undefined)) === undefined) await new Promise((go) => { setTimeout(go, 2000); });
subtitles.threshold = state?.doubt_threshold ?? subtitles.threshold;
const firstId = Math.max(0, (state?.next_id ?? 0) - 1);
follow(query.get("to"), () => subtitles.nextId || firstId, draw, () => {});
setInterval(roll, TICK_MS);
