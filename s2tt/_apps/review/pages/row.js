// One segment: its two texts, its doubts, and what can be done about them.
import { Field } from "./field.js";
import { ask } from "./link.js";
import { lap } from "./stopwatch.js";
import { element, inLanguage, spaced } from "./subtitles.js";

const RESCORE_AFTER_MS = 350;
const TRANSLATE_AFTER_MS = 600;
const UNSURE = 0.5;
const plain = (text) => text.trim().replace(/\s+/g, " ");
const button = (label, onclick) => Object.assign(element("button", "", ...[label].flat()), { onclick });
const clock = (seconds) => new Date(1000 * seconds).toISOString().slice(11, 19).replace(/^00:/, "");

export class Row {
  #timer; #offers = 0; #keystrokes = 0;

  // `editor` has the threshold, plays sound, and is told of changes.
  constructor(segment, editor) {
    const [spoken, written] = segment.languages, time = clock(segment.start);
    this.editor = editor;
    this.source = new Field("source", `What was said at ${time}`, spoken);
    this.translation = new Field("translation", `Translation at ${time}`, written);
    this.player = Object.assign(button(`▶ ${time}`, () => editor.play(this)), { ariaLabel: `Play ${time}`, disabled: !editor.hasSound });
    this.score = element("span", "score quiet");
    this.reasons = element("div", "reasons");
    this.alternatives = Object.assign(element("div", "alternatives"), { ariaLive: "polite" });
    this.again = button("Translate again", () => this.#translate());
    this.undo = button("Revert", () => this.#save({ type: "revert" }, true));
    const actions = element("div", "actions", this.again, this.undo, button("Confirm", () => editor.confirm(this)));
    this.root = element(
      "section", "segment", element("div", "margin", this.player, this.score), this.source.root, this.translation.root,
      element("div", "help", this.reasons, this.alternatives, actions),
    );
    this.root.addEventListener("focusin", () => editor.activate(this));
    this.translation.box.addEventListener("input", () => this.#typed("translation", RESCORE_AFTER_MS));
    this.source.box.addEventListener("input", () => this.#typed("source", TRANSLATE_AFTER_MS));
    this.translation.box.onclick = () => {
      const { first } = this.translation.selection;
      const doubt = this.doubts.find((d) => d.first <= first && first < d.stop);
      if (doubt) this.offer(doubt);
    };
    this.show(segment, true);
  }

  get doubts() { return this.segment.translation.doubts; }

  show(segment, overwrite) {
    const { source, translation, is_confirmed: isConfirmed } = segment;
    const isCurrent = (side) => plain(this[side].box.value) === plain(segment[side].text);
    if (!overwrite && !(isCurrent("source") && isCurrent("translation"))) return;
    this.segment = segment;
    const unsure = source.words.flatMap((word, first) => (word.confidence < UNSURE && !isConfirmed ? [{ first, stop: first + 1 }] : []));
    this.source.show(source, unsure, overwrite);
    this.translation.show(translation, this.doubts, overwrite);
    this.root.classList.toggle("confirmed", isConfirmed);
    this.score.textContent = isConfirmed ? "✓ confirmed" : `${Math.round(100 * translation.score)}%`;
    this.undo.hidden = !segment.is_changed && !isConfirmed;
    this.again.hidden = !segment.is_typed;
    this.reasons.replaceChildren(...this.doubts.map((doubt) => {
      const phrase = [...spaced(translation)].slice(doubt.first, doubt.stop).map(([gap, { word }]) => gap + word).join("").trim();
      const shown = (text) => inLanguage(element("b", "", text), segment.languages[1]);
      const head = doubt.kind === "unreliable" ? [shown("⚠")]
        : doubt.alternative ? [shown(phrase.replace(/\p{P}+$/u, "")), ", or perhaps ", shown(doubt.alternative)]
        : [shown(doubt.kind === "omission" ? `${phrase} […]` : phrase)];
      return button([...head, `: ${doubt.reason}`], () => this.visit(doubt));
    }));
    this.editor.changed();
  }

  visit(doubt) {
    this.translation.select(doubt);
    this.root.scrollIntoView({ block: "center" });
    this.offer(doubt);
  }

  async offer({ first, stop }) {
    const turn = ++this.#offers;
    this.doubts.forEach((doubt, n) => { this.reasons.children[n].ariaCurrent = doubt.first === first; });
    this.alternatives.replaceChildren(element("span", "quiet", "Looking for alternatives…"));
    const { alternatives = [] } = await this.#ask({ type: "alternatives", first, stop });
    if (turn !== this.#offers) return;
    this.alternatives.replaceChildren(...alternatives.slice(0, 9).map(({ side, label, text }, n) => button(
      [element("kbd", "", n + 1), side === "source" ? " Heard: " : " ", Object.assign(element("bdi", "", label), { lang: this[side].root.lang })], () => this[side].type(text),
    )));
    if (!alternatives.length) this.alternatives.append(element("span", "quiet", "No alternative was found."));
  }

  confirm() { return this.#save({ type: "confirm" }); }

  leave() { this.#save({ type: "time" }); }

  #ask(content, isEdit) {
    return ask({ ...content, place: this.segment.place, threshold: this.editor.threshold }, isEdit);
  }

  async #save(content, overwrite = false, isTyping = false) {
    const keystrokes = this.#keystrokes;
    const { segment } = await this.#ask({ ...content, ...lap(isTyping) }, true);
    if (segment) this.show(segment, overwrite && keystrokes === this.#keystrokes);
  }

  #typed(side, delay) {
    this.#keystrokes++;
    this.#offers++;
    this.alternatives.replaceChildren();
    this.#save({ type: side, text: this[side].box.value }, false, true);
    clearTimeout(this.#timer);
    // A translation that the user has worked on is replaced only on request.
    const isReplaceable = side === "source" && !this.segment.is_typed;
    this.#timer = setTimeout(() => (isReplaceable ? this.#translate() : this.#rescore()), delay);
  }

  async #rescore() {
    const { segment } = await this.#ask({ type: "rescore" });
    if (segment) this.show(segment, false);
  }

  async #translate() {
    const before = this.translation.box.value, { segment } = await this.#ask({ type: "translate" });
    if (!segment || before !== this.translation.box.value) return;
    this.translation.show(segment.translation, [], true);
    this.show(segment, false);
  }
}
