// Draws partials and finals. Text is inserted only as text nodes, never as HTML.
import { say } from "./strings.js";

const MOST_FINALS = 300;
const RIGHT_TO_LEFT = ["ar", "arb", "ckb", "dv", "fa", "he", "pes", "prs", "ps", "sd", "ug", "ur", "yi"];

// The language sets the direction, because "auto" is misled by a Latin name at the start.
export const isRightToLeft = (lang) => RIGHT_TO_LEFT.includes(lang?.split("-")[0]);
export const inLanguage = (shown, lang) => Object.assign(shown, { lang, dir: isRightToLeft(lang) ? "rtl" : "auto" });

export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

// Each word with what stands before it in the text: some scripts have no spaces.
export function* spaced({ text, words }) {
  let position = 0;
  for (const [index, word] of words.entries()) {
    const found = text.indexOf(word.word, position);
    yield [found < 0 ? " " : text.slice(position, found), word, index];
    if (found >= 0) position = found + word.word.length;
  }
}

const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

export const doubtAt = ({ doubts = [] }, index) => doubts.find(({ first, stop }) => first <= index && index < stop);

const asideOf = ({ kind, alternative }) => (alternative ? `(${alternative}?)` : { omission: "[…]", unreliable: "⚠" }[kind]);

function gapText({ type, kind, start, end }) {
  if (type === "gap") return say("gap.span", { span: `${clock(start)}–${clock(end)}` });
  return say(kind === "lost" ? "gap.lost" : "gap.dropped", { seconds: Math.max(1, Math.round(end - start)) });
}

export class Subtitles {
  threshold = 0.3;
  nextId = 0;
  #seen = new Map(); #gaps = new Set(); #run = 0; #openId = -1;

  constructor(container, onDoubt, most = MOST_FINALS) {
    Object.assign(this, { onDoubt, most });
    // Screen readers get only finals, because they would repeat each changing partial.
    this.finals = Object.assign(element("div", "finals"), { role: "log" });
    this.partial = Object.assign(element("div", "partial"), { ariaHidden: "true" });
    container.append(element("div", "subtitles", this.finals, this.partial));
  }

  clear() {
    this.#seen.clear();
    this.#gaps.clear();
    this.nextId = 0;
    this.finals.replaceChildren();
    this.partial.replaceChildren();
  }

  // What a reconnection sends again is skipped.
  show(event) {
    if (event.code === "audio_dropped" || event.type === "gap") {
      const mark = `${this.#run} ${event.start} ${event.end}`;
      if (!this.#gaps.has(mark)) this.#insert(element("p", "gap", gapText(event)), this.nextId - 0.5);
      this.#gaps.add(mark);
    } else if (event.type === "partial") {
      if ((this.#openId = event.segment.id) < this.nextId - 1) this.#startAgain();
      this.partial.replaceChildren(...(event.segment.source.text ? [this.#paragraph(event)] : []));
    } else if (event.type === "final") {
      const { id, start, translation } = event.segment, mark = `${start} ${translation.text}`;
      if (this.#seen.get(id) === mark) return;
      if (this.#seen.has(id)) this.#startAgain();
      this.#seen.set(id, mark).delete(id - this.most);
      this.nextId = Math.max(this.nextId, id + 1);
      if (id >= this.#openId) this.partial.replaceChildren();
      this.#insert(this.#paragraph(event), id);
    }
  }

  // A server that keeps no talks counts from 0 after a restart.
  #startAgain() {
    this.#seen.clear();
    this.#run++;
    this.nextId = 0;
  }

  // By id, because a late viewer's history comes after the live text.
  #insert(paragraph, id) {
    paragraph.place = this.#run * 1e9 + id;
    const before = [...this.finals.children].findLast(({ place }) => place <= paragraph.place);
    before ? before.after(paragraph) : this.finals.prepend(paragraph);
    if (this.finals.childElementCount > this.most) this.finals.firstChild.remove();
  }

  #paragraph(event) {
    const { translation, source } = event.segment, isFinal = event.type === "final";
    // A translation that names its threshold has all its marks among its doubts.
    const least = translation.threshold === undefined ? this.threshold : 0;
    const text = element("span", "text");
    for (const [gap, word, index] of spaced(translation)) {
      const doubt = doubtAt(translation, index);
      const isDoubtful = (word.score < least || doubt) && /[\p{L}\p{N}]/u.test(word.word);
      const isTappable = isDoubtful && isFinal && this.onDoubt;
      const classes = [isDoubtful && "doubt", index >= translation.stable && "tentative"];
      const shown = element("span", classes.filter(Boolean).join(" "), word.word);
      if (isTappable) {
        // A real button is a box of its own, which upsets bidirectional order and line breaking.
        Object.assign(shown, { role: "button", tabIndex: 0, ariaLabel: `${word.word} (?)`, ariaHasPopup: "dialog" });
        shown.onclick = () => this.onDoubt(event, index);
        shown.onkeydown = (press) => {
          if (press.key !== "Enter" && press.key !== " ") return;
          press.preventDefault();
          shown.click();
        };
      }
      text.append(gap, shown);
      if (doubt?.stop === index + 1 && asideOf(doubt)) {
        text.append(element("small", doubt.kind));
        text.lastChild.dataset.aside = asideOf(doubt);
      }
    }
    text.hidden = !translation.text;
    const paragraph = inLanguage(element("p", "", text), event.language);
    if (!isFinal && event.source_language !== event.language) {
      const heard = element("span", "heard", source.text);
      paragraph.append(inLanguage(heard, event.source_language));
    }
    return paragraph;
  }
}

// Keeps the newest words in view, unless the reader has scrolled back.
export function following(scroller, draw) {
  const wasAtEnd = isAtEnd(scroller);
  draw();
  if (wasAtEnd) scroller.scrollTop = scroller.scrollHeight;
}

// A phone that is turned breaks the lines anew, which would leave the newest below the edge.
export function followThroughResizing(scroller) {
  let wasAtEnd = true;
  scroller.addEventListener("scroll", () => { wasAtEnd = isAtEnd(scroller); });
  new ResizeObserver(() => { if (wasAtEnd) scroller.scrollTop = scroller.scrollHeight; }).observe(scroller);
}

export const isAtEnd = (box) => box.scrollHeight - box.scrollTop - box.clientHeight < 80;
