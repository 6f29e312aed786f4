import { byId, fillLanguages, fromFragment, save, showStatus, tabMemory, url } from "./api.js";
import { explainDoubt } from "./doubt.js";
import { Subtitles } from "./subtitles.js";
import { fileName, fillFormats } from "./transcript.js";

const offer = await (await fetch(url("/v1/languages"))).json();
const subtitles = new Subtitles(byId("text"), explainDoubt, Infinity);
let request;

function show(state, text, share) {
  showStatus(state, text);
  byId("progress").hidden = byId("cancel").hidden = state !== "waiting";
  share === undefined ? byId("progress").removeAttribute("value") : (byId("progress").value = share);
}

// Not fetch, which does not tell how far an upload is.
function send(file) {
  request?.abort();
  subtitles.clear();
  byId("result").hidden = false;
  byId("save").hidden = true;
  if (file.size > 1e6 * offer.max_upload_mb) return show("error", `${file.name} is over the limit of ${offer.max_upload_mb} MB.`);
  const form = new FormData(), to = byId("to").value, own = request = new XMLHttpRequest();
  const fields = { language: byId("from").value, to, stream: true, progress: true, file };
  for (const [name, value] of Object.entries(fields)) form.append(name, value);
  let read = 0, seconds = 0, isOver = false;

  const take = (event) => {
    if (event.error) {
      isOver = true;
      show("error", event.error.message);
    } else if (event.type === "duration") {
      seconds = event.seconds;
      show("waiting", `Translating ${file.name}…`, 0);
    } else if (event.segment) {
      subtitles.show({ ...event, type: "final", source_language: event.segment.source_language });
      show("waiting", `Translating ${file.name}…`, seconds ? event.segment.end / seconds : undefined);
    } else if (event.files) {
      isOver = true;
      for (const gap of event.gaps ?? []) subtitles.show({ ...gap, type: "gap" });
      show("live", event.text ? `${file.name} is translated. Tap a dotted word to see why it may be wrong.` : `No speech was found in ${file.name}.`);
      byId("save").hidden = false;
      byId("save").onchange = ({ target }) => {
        save(event.files[target.value], fileName(`${file.name.replace(/\.[^.]*$/, "")}.${to}`, target.value));
        target.value = "";
      };
    }
  };
  own.upload.onprogress = ({ loaded, total }) => show("waiting", `Sending ${file.name}…`, loaded / total);
  own.upload.onload = () => show("waiting", "Waiting for the server…");
  own.onprogress = () => {
    const whole = own.responseText.lastIndexOf("\n\n") + 1;
    for (const line of own.responseText.slice(read, whole).split("\n")) if (line.startsWith("data: ")) take(JSON.parse(line.slice(6)));
    read = whole;
  };
  own.onload = own.onerror = () => {
    if (own.getResponseHeader("Content-Type") === "application/json") take(JSON.parse(own.responseText));
    else own.onprogress();
    if (!isOver) show("error", "The connection was lost, or the server refused the file.");
  };
  own.open("POST", url("/v1/audio/translations", { token: byId("token").value }));
  own.send(form);
  show("waiting", `Sending ${file.name}…`, 0);
}

function offerTargets() {
  const targets = offer.pairs[byId("from").value] ?? [...new Set([...offer.pairs[offer.from], offer.to])];
  fillLanguages(byId("to"), targets, byId("to").value || offer.to);
}

fillLanguages(byId("from"), Object.keys(offer.pairs));
byId("from").prepend(new Option("Detect the language", "auto", true, true));
byId("from").onchange = offerTargets;
offerTargets();
fillFormats(byId("save"), "Download");
byId("limit").textContent = `Up to ${offer.max_upload_mb} MB`;
byId("token-field").hidden = !offer.needs_token;
byId("token").value = fromFragment("token") || (tabMemory.get("token") ?? "");
history.replaceState(null, "", location.pathname);
byId("form").onsubmit = (event) => event.preventDefault();
byId("cancel").onclick = () => { request.abort(); show("error", "Cancelled"); };
byId("file").onchange = ({ target }) => { if (target.files[0]) send(target.files[0]); target.value = ""; };
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  const { files } = event.dataTransfer;
  if (files.length === 1) return send(files[0]);
  byId("result").hidden = false;
  showStatus("error", "Drop one file at a time.");
});
