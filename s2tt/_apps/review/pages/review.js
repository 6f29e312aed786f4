import { byId, showStatus, url } from "./api.js";
import { gapNote } from "./gap.js";
import { ask, key } from "./link.js";
import { Row } from "./row.js";
import { lap } from "./stopwatch.js";
import { element } from "./subtitles.js";

const opened = await ask({ type: "open" });
const slider = byId("threshold"), sound = new Audio();
let rows = [], ranked = [], active, playing, counting;

const editor = {
  threshold: opened.threshold,
  hasSound: opened.has_sound,
  activate(row) {
    if (row === active) return;
    if (active) active.leave();
    else lap(false);
    active?.root.classList.remove("active");
    (active = row).root.classList.add("active");
  },
  play(row) {
    const wasPlaying = row === playing;
    stopSound();
    if (wasPlaying || !editor.hasSound) return;
    (playing = row).player.ariaPressed = true;
    sound.src = url(`/sound/${row.segment.place}`, { key });
    sound.play().catch((error) => error.name === "AbortError" || showStatus("error", "The recording cannot be played."));
  },
  async confirm(row) {
    await row.confirm();
    if (row !== active) return;
    if (byId("worst").checked) visitWorst();
    else if (!jump(1)) rows[row.segment.place + 1]?.translation.box.focus();
  },
  changed() {
    cancelAnimationFrame(counting);
    counting = requestAnimationFrame(count);
  },
};

function stopSound() {
  sound.pause();
  if (playing) playing.player.ariaPressed = false;
  playing = null;
}

function count() {
  const doubts = rows.reduce((sum, row) => sum + row.doubts.length, 0);
  const confirmed = rows.filter((row) => row.segment.is_confirmed).length;
  const gaps = opened.gaps.length, missing = gaps ? ` · ${gaps} ${gaps === 1 ? "gap" : "gaps"}` : "";
  byId("progress").textContent = `${doubts} ${doubts === 1 ? "doubt" : "doubts"} · ${confirmed} of ${rows.length} segments confirmed${missing}`;
  byId("next").disabled = !doubts;
}

// To the unconfirmed segment with the most errors to expect, whether or not it has a mark.
function visitWorst() {
  const row = ranked.find(({ segment }) => !segment.is_confirmed);
  if (row?.doubts.length) return row.visit(row.doubts[0]);
  row?.translation.box.focus();
  row?.root.scrollIntoView({ block: "center" });
}

// To the nearest doubt after or before the cursor, and round the ends of the document.
function jump(direction) {
  const order = byId("worst").checked ? ranked : rows, rank = new Map(order.map((row, n) => [row, n]));
  const all = order.flatMap((row) => row.doubts.map((doubt) => ({ row, doubt })));
  const box = active?.translation.box, { first } = active?.translation.selection ?? {};
  const here = box?.selectionEnd ? first : -1;
  const offset = ({ row, doubt }) => (active ? rank.get(row) - rank.get(active) || doubt.first - here : 1);
  const target = direction > 0 ? all.find((d) => offset(d) > 0) ?? all[0] : all.findLast((d) => offset(d) < 0) ?? all.at(-1);
  target?.row.visit(target.doubt);
  return target;
}

function shortcut({ altKey, ctrlKey, shiftKey, code, key: name, target, isComposing }) {
  if (name === "F8") return () => jump(shiftKey ? -1 : 1);
  if (name === "Enter" && target.tagName === "TEXTAREA" && !isComposing) {
    return () => (target === active.source.box ? active.translation.box.focus() : editor.confirm(active));
  }
  // Ctrl with Alt is AltGr, which types letters.
  if (!altKey || ctrlKey) return null;
  if (name === "ArrowDown" || name === "ArrowUp") return () => jump(name === "ArrowUp" ? -1 : 1);
  if (!active) return null;
  if (code === "KeyP") return () => editor.play(active);
  if (code === "KeyA" || name === "a") return () => active.offer(active.translation.selection);
  const choice = /^Digit[1-9]$/.test(code) && active.alternatives.querySelectorAll("button")[code.at(-1) - 1];
  return choice && (() => choice.click());
}

addEventListener("keydown", (event) => {
  const action = shortcut(event);
  if (!action) return;
  event.preventDefault();
  action();
});
addEventListener("blur", () => active?.leave());
sound.onended = stopSound;
byId("next").onclick = () => jump(1);
// The order is fixed when it is asked for, so that an edit does not move its segment.
byId("worst").onchange = ({ target }) => {
  ranked = rows.toSorted((a, b) => b.segment.risk - a.segment.risk);
  if (target.checked) visitWorst();
};
byId("export").onchange = async ({ target }) => {
  const href = url(`/export/${target.value}`, { key });
  target.value = "";
  // Its answer comes after every edit before it was saved.
  await ask({ type: "open" });
  Object.assign(element("a", ""), { href, download: "" }).click();
};

let isRefreshing = false;
slider.oninput = async () => {
  editor.threshold = Number(slider.value);
  byId("level").textContent = `${Math.round(100 * editor.threshold)}%`;
  if (isRefreshing) return;
  isRefreshing = true;
  for (let shown; shown !== editor.threshold;) {
    const { segments = [] } = await ask({ type: "open", threshold: (shown = editor.threshold) });
    segments.forEach((segment, place) => rows[place].show(segment, false));
  }
  isRefreshing = false;
};

rows = opened.segments.map((segment) => new Row(segment, editor));
document.title = `${byId("title").textContent = opened.title} · Review`;
slider.value = editor.threshold;
byId("level").textContent = `${Math.round(100 * editor.threshold)}%`;
byId("segments").append(...rows.map((row) => row.root));
for (const gap of opened.gaps.sort((a, b) => a.start - b.start)) {
  const next = rows.find((row) => row.segment.start >= gap.start);
  byId("segments").insertBefore(gapNote(gap), next?.root ?? null);
}
if (!rows.length && !opened.gaps.length) byId("segments").append(element("p", "", "No speech was found in this recording."));
count();
