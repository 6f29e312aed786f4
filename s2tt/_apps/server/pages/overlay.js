// Two lines on a transparent page. It shows no status: its viewers could do nothing about one.
import { byId } from "./api.js";
import { follow, roomState } from "./feed.js";
import { Subtitles } from "./subtitles.js";

const query = new URLSearchParams(location.search);
const holdMs = 1000 * (Number(query.get("hold")) || 6);
const subtitles = new Subtitles(byId("text"));
let timer;

function fade() {
  for (const paragraph of subtitles.finals.children) paragraph.classList.add("old");
  subtitles.partial.replaceChildren();
}

function draw(event) {
  subtitles.show(event);
  clearTimeout(timer);
  timer = setTimeout(fade, holdMs);
}

if (query.has("size")) byId("text").style.setProperty("--size", `${Number(query.get("size"))}px`);
const state = await roomState().catch(() => null);
subtitles.threshold = state?.doubt_threshold ?? subtitles.threshold;
follow(query.get("to"), draw, () => {});
