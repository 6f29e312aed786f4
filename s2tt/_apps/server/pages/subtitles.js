// Draws partials and finals. Text is inserted only as text nodes, never as HTML.

const MOST_FINALS = 300;
const RIGHT_TO_LEFT = ["ar", "arb", "ckb", "dv", "fa", "he", "pes", "prs", "ps", "sd", "ug", "ur", "yi"];

// The language sets the direction, because "auto" is misled by a Latin name at the start.
export const inLanguage = (shown, lang) =>
  Object.assign(shown, { lang, dir: RIGHT_TO_LEFT.includes(lang?.split("-")[0]) ? "rtl" : "auto" });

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

export class Subtitles {
  threshold = 0.3;
  #seen = new Map();

  constructor(container, onDoubt) {
    this.onDoubt = onDoubt;
    // Screen readers get only finals, because they would repeat each changing partial.
    this.finals = Object.assign(element("div", "finals"), { role: "log" });
    this.partial = Object.assign(element("div", "partial"), { ariaHidden: "true" });
    container.append(element("div", "subtitles", this.finals, this.partial));
  }

  clear() {
    this.#seen.clear();
    this.finals.replaceChildren();
    this.partial.replaceChildren();
  }

  show(event) {
    if (event.code === "audio_dropped") {
      const seconds = Math.max(1, Math.round(event.end - event.start));
      this.finals.append(element("p", "gap", `${seconds} s of speech could not be translated`));
    } else if (event.type === "gap") {
      const span = `${clock(event.start)}–${clock(event.end)}`;
      this.finals.append(element("p", "gap", `${span} is not translated: ${event.reason}`));
    } else if (event.type === "partial") {
      this.partial.replaceChildren(...(event.segment.source.text ? [this.#paragraph(event)] : []));
    } else if (event.type === "final") {
      // Skip finals that a reconnection resends. The id is not enough: a restarted server counts
      // from 0.
      const { id, start, translation } = event.segment, mark = `${start} ${translation.text}`;
      if (this.#seen.get(id) === mark) return;
      this.#seen.set(id, mark).delete(id - MOST_FINALS);
      this.partial.replaceChildren();
      this.finals.append(this.#paragraph(event));
      if (this.finals.childElementCount > MOST_FINALS) this.finals.firstChild.remove();
    }
  }

  #paragraph(event) {
    const { translation, source } = event.segment, isFinal = event.type === "final";
    const text = element("span", "text");
    for (const [gap, word, index] of spaced(translation)) {
      const isDoubtful = (word.score < this.threshold || doubtAt(translation, index)) && /[\p{L}\p{N}]/u.test(word.word);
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

export const isAtEnd = (box) => box.scrollHeight - box.scrollTop - box.clientHeight < 80;
