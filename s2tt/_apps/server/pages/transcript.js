// A menu that downloads a room's talk.
import { roomPath, save, url } from "./api.js";
import { say } from "./strings.js";

const FORMATS = { text: "txt", html: "html", srt: "srt", vtt: "vtt", ass: "ass", ssa: "ssa", json: "json" };
export const fileName = (stem, format) => `${stem}.${FORMATS[format]}`;

export function fillFormats(select, title) {
  const label = (format) => say(`format.${format}`) ?? `${say("format.subtitles")} (${format.toUpperCase()})`;
  select.replaceChildren(new Option(title, ""), ...Object.keys(FORMATS).map((format) => new Option(label(format), format)));
}

// `wishes` gives the room, the language and the key. `onNote` is told what is happening.
export function offerTranscript(select, wishes, onNote) {
  select.onchange = async () => {
    const { room, to, key } = wishes(), format = select.value;
    select.value = "";
    onNote(say("transcript.wait"));
    try {
      const response = await fetch(url(`${roomPath(room)}/transcript`, { to, format, key }));
      if (response.ok) save(await response.blob(), fileName(`${room}.${to}`, format));
      onNote(response.ok ? "" : say(response.status === 404 ? "transcript.none" : "status.refused"));
    } catch {
      onNote(say("status.refused"));
    }
  };
}
