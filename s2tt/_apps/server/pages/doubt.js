// The sheet that opens when a doubtful word is tapped.
import { sentence as capital } from "./api.js";
import { pageLanguage, say } from "./strings.js";
import { doubtAt, element, inLanguage, spaced } from "./subtitles.js";

const UNSURE = 0.75;
const MOST_WORDS = 3;
const percent = (share) => share.toLocaleString(pageLanguage, { style: "percent" });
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
      other ? said("b", plain(other)) : say("doubt.nothing"),
      element("span", "quiet", ` ${percent(posterior)}`),
    ]);
    return inLanguage(element("li", "", said("span", plain(heard.word)), ...others), spoken);
  });

  const marked = plain(phrase.join("").trim()), close = element("button", "primary", say("close"));
  const title = doubt.alternative ? say("doubt.perhaps", { phrase: marked, other: doubt.alternative }) : marked;
  // The server's reasons are in English, and say more. Other languages have a phrase for each kind.
  const isOwn = pageLanguage === "en" && doubt.reason;
  const reason = isOwn ? `${capital(doubt.reason)}.` : say(`reason.${doubt.kind}`) ?? say("reason.wording");
  const sheet = element(
    "dialog", "",
    inLanguage(element("h2", "", title), language),
    element("p", "reason", reason),
    element("p", "quiet", doubt.kind === "omission" ? "" : say("doubt.score", { percent: percent(doubt.score) })),
    element("h3", "", say("doubt.heard")), sentence,
    ...(rivals.length ? [element("h3", "", say("doubt.others")), element("ul", "", ...rivals)] : []),
    close,
  );
  sheet.ariaLabel = say("doubt");
  sheet.onclose = () => sheet.remove();
  sheet.onclick = ({ target, offsetY }) => {
    if (target === close || (target === sheet && offsetY < 0)) sheet.close();
  };
  document.body.append(sheet);
  sheet.showModal();
}
