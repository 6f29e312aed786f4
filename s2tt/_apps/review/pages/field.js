// A text box with marks behind its words.
import { element, inLanguage } from "./subtitles.js";

export class Field {
  #spans = [];

  constructor(side, label, lang) {
    this.behind = Object.assign(inLanguage(element("div", ""), lang), { ariaHidden: "true" });
    this.box = Object.assign(inLanguage(element("textarea", ""), lang), { ariaLabel: label, rows: 1, maxLength: 10000 });
    this.root = Object.assign(element("div", `field ${side}`, this.behind, this.box), { lang });
    this.box.addEventListener("input", () => this.behind.replaceChildren(`${this.box.value} `));
  }

  // Marks hold word indices. What the user is typing is replaced only with `overwrite`.
  show({ text, words }, marks, overwrite) {
    if (overwrite && this.box.value !== text) this.box.value = text;
    const value = this.box.value;
    let position = 0;
    this.#spans = words.map(({ word }) => {
      const found = value.indexOf(word, position);
      return found < 0 ? [position, position] : [found, (position = found + word.length)];
    });
    position = 0;
    const parts = marks.flatMap((mark) => {
      const [start, end] = this.#range(mark), before = value.slice(position, start);
      position = end;
      return [before, element("mark", "", value.slice(start, end))];
    });
    this.behind.replaceChildren(...parts, `${value.slice(position)} `);
  }

  select(mark) {
    this.box.focus({ preventScroll: true });
    this.box.setSelectionRange(...this.#range(mark));
  }

  get selection() {
    const { selectionStart: from, selectionEnd: to } = this.box;
    const first = this.#spans.findIndex(([, end]) => end >= from + (to > from));
    return { first: Math.max(0, first), stop: Math.max(first + 1, this.#spans.findLastIndex(([start]) => start < to) + 1) };
  }

  // As if typed, so that Ctrl-Z undoes it.
  type(text) {
    this.box.focus();
    this.box.select();
    document.execCommand("insertText", false, text);
  }

  #range({ first, stop }) {
    return [this.#spans[first][0], this.#spans[stop - 1][1]];
  }
}
