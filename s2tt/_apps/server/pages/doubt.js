// The sheet that opens when a doubtful word is tapped.
import { doubtAt, element, inLanguage, spaced } from "./subtitles.js";

const UNSURE = 0.75;
const MOST_WORDS = 3;
const percent = (share) => `${Math.round(100 * share)}%`;
const plain = (word) => word.replace(/^\p{P}+|\p{P}+$/gu, "") || word;

export function explainDoubt({ segment, language, source_language: spoken }, index) {
  const { source, translation } = segment, word = translation.words[index];
  const doubt = doubtAt(translation, index) ?? { first: index, stop: index + 1, score: word.score };
  const phrase = [...spaced(translation)].slice(doubt.first, doubt.stop).map(([gap, part]) => gap + part.word);
  const place = 0.5 + (word.origin ?? (index / translation.words.length) * source.words.length);
  const distance = (heard) => Math.abs(source.words.indexOf(heard) + 0.5 - place);
  const unsure = source.words
    .filter((heard) => heard.confidence < UNSURE && heard.alternatives.length)
    .sort((a, b) => distance(a) - distance(b))
    .slice(0, MOST_WORDS);
  const said = (tag, text) => inLanguage(element(tag, "", text), spoken);

  const sentence = inLanguage(element("p", ""), spoken);
  for (const [gap, heard] of spaced(source)) {
    sentence.append(gap, element("span", heard.confidence < UNSURE ? "doubt" : "", heard.word));
  }
  const rivals = unsure.map((heard) => {
    const others = heard.alternatives.slice(0, 3).flatMap(({ word: other, posterior }, rank) => [
      rank ? ", " : " → ",
      other ? said("b", plain(other)) : "no word",
      element("span", "quiet", ` ${percent(posterior)}`),
    ]);
    return element("li", "", said("span", plain(heard.word)), ...others);
  });

  const close = element("button", "primary", "Close");
  const sheet = element(
    "dialog", "",
    inLanguage(element("h2", "", plain(phrase.join("").trim())), language),
    element("p", "reason", doubt.reason ? doubt.reason[0].toUpperCase() + doubt.reason.slice(1) + "." : ""),
    element("p", "quiet", `This may be wrong. Its score is ${percent(doubt.score)}.`),
    element("h3", "", "What was heard"), sentence,
    element("h3", "", "What else may have been said"),
    rivals.length ? element("ul", "", ...rivals) : element("p", "", "Nothing else came close."),
    close,
  );
  sheet.ariaLabel = "A doubtful phrase";
  sheet.onclose = () => sheet.remove();
  sheet.onclick = ({ target, offsetY }) => {
    if (target === close || (target === sheet && offsetY < 0)) sheet.close();
  };
  document.body.append(sheet);
  sheet.showModal();
}
