import { byId, fillLanguages, fromFragment, keepScreenOn, memory, roomPath, sentence, showStatus, tabMemory, url } from "./api.js";
import { explainDoubt } from "./doubt.js";
import { SHARED, decibels, listSources, openMicrophone } from "./microphone.js";
import { fillPhrases } from "./strings.js";
import { Subtitles, followThroughResizing, following } from "./subtitles.js";
import { fillFormats, offerTranscript } from "./transcript.js";
import { Uplink } from "./uplink.js";

const FIELDS = ["room", "from", "to", "device", "terms", "mask"];
const BEHIND_S = 2;
const subtitles = new Subtitles(byId("text"), explainDoubt);
const offer = await (await fetch(url("/v1/languages"))).json();
const parsed = (text) => JSON.parse(text || "null");
const linesOf = (id) => byId(id).value.split("\n").map((line) => line.trim()).filter(Boolean);
let microphone, uplink;

function setRunning(isRunning, label = isRunning ? "Stop" : "Start") {
  for (const field of byId("form").querySelectorAll("input, select, textarea")) field.disabled = isRunning;
  Object.assign(byId("toggle"), { textContent: label, disabled: false });
}

function report() {
  if (!uplink) return;
  const kept = `${Math.round(uplink.unsentS)} s`;
  if (!uplink.secret) showStatus("waiting", "Connecting…");
  else if (!uplink.isReady) showStatus("error", `No connection. Reconnecting… ${microphone ? "Go on: your words are kept." : "Your last words are kept."}`);
  else if (!microphone) showStatus("waiting", "Finishing…");
  else if (microphone.isInterrupted) showStatus("error", "The microphone is interrupted. Tap the page to go on.");
  else if (uplink.unsentS > BEHIND_S) showStatus("error", `The network is slow: ${kept} behind`);
  else showStatus("live", "Live");
}

async function start() {
  byId("toggle").disabled = true;
  const onBlock = (block, missedS) => {
    byId("level").value = decibels(block);
    uplink?.add(block, missedS);
  };
  try {
    microphone = await openMicrophone(byId("device").value, onBlock, () => stop("The sound was unplugged, or is no longer shared."));
  } catch (error) {
    setRunning(false);
    return showStatus("error", error.message);
  }
  const room = byId("room").value.trim(), token = byId("token").value, earlier = parsed(tabMemory.get("stream"));
  const wishes = { sample_rate: microphone.rate, from: byId("from").value, to: [byId("to").value], room, terms: linesOf("terms"), mask: linesOf("mask") };
  const isSame = JSON.stringify(earlier?.wishes) === JSON.stringify(wishes);
  uplink = new Uplink(wishes, token, isSame ? earlier : null, { onEvent: take, onEnd: finish });
  setRunning(true);
  report();
  await offerSources(microphone.deviceId);
  memory.set("form", JSON.stringify(Object.fromEntries(FIELDS.map((id) => [id, byId(id).value]))));
  tabMemory.set("token", token);
}

function take(event) {
  if (event.type === "ready") invite(event).catch(() => {});
  if (event.type === "notice") byId("note").textContent = event.code === "store_failing" ? `${sentence(event.message)}.` : "";
  // With this, a reloaded page goes on. It lasts as long as the tab.
  if (uplink.secret && microphone) tabMemory.set("stream", JSON.stringify({ secret: uplink.secret, clock: uplink.clock, wishes: uplink.wishes }));
  following(byId("text"), () => subtitles.show(event));
  report();
}

function closeMicrophone() {
  microphone?.close();
  microphone = null;
  tabMemory.set("stream", "");
  byId("level").value = byId("level").min;
}

// The last words are still to come, unless the button is pressed again.
function stop(problem) {
  if (!microphone) return finish("The last words were not sent.");
  closeMicrophone();
  uplink.problem = problem;
  uplink.end();
  setRunning(true, "Give up");
  report();
}

function finish(problem = uplink.problem) {
  closeMicrophone();
  uplink.close();
  uplink = null;
  setRunning(false);
  showStatus(problem ? "error" : "waiting", problem ? sentence(problem) : "The microphone is off");
}

async function invite({ room, viewer_url: link }) {
  const { hostname, hash, host, pathname } = new URL(link);
  const key = new URLSearchParams(hash.slice(1)).get("key");
  const isLocal = ["localhost", "127.0.0.1", "[::1]"].includes(hostname);
  byId("invitation").textContent = isLocal
    ? "This link works on this computer only. For phones, serve with --host 0.0.0.0 and a token."
    : "Anyone with this link can read along. It does not let them speak.";
  Object.assign(byId("qr"), { src: url(`${roomPath(room)}/qr.svg`, { key }), hidden: false });
  Object.assign(byId("link"), { href: link, textContent: host + decodeURI(pathname) + hash });
  const overlay = url(`/overlay/${encodeURIComponent(room)}`, { to: byId("to").value }) + hash;
  Object.assign(byId("overlay"), { href: overlay, hidden: false });
  const state = await (await fetch(url(roomPath(room), { key }))).json();
  subtitles.threshold = state.doubt_threshold;
  byId("transcript").hidden = !state.is_kept;
}

async function offerSources(chosen) {
  byId("device").replaceChildren(...(await listSources()).map(([label, id]) => new Option(label, id, false, id === chosen)));
}

const form = parsed(memory.get("form")) ?? {};
const offerTargets = () => fillLanguages(byId("to"), offer.pairs[byId("from").value], form.to ?? offer.to);
fillLanguages(byId("from"), Object.keys(offer.pairs), form.from ?? offer.from);
offerTargets();
await offerSources(form.device);
for (const id of ["room", "terms", "mask"]) byId(id).value = form[id] ?? byId(id).value;
byId("words").open = Boolean(form.terms || form.mask);
byId("from").onchange = offerTargets;
byId("token-field").hidden = !offer.needs_token;
byId("token").value = fromFragment("token") || (tabMemory.get("token") ?? "");
// Remove the token from the address bar, because the screen may be on a projector.
history.replaceState(null, "", location.pathname);
byId("upload").href = url("/upload");
byId("form").onsubmit = (event) => {
  event.preventDefault();
  uplink ? stop() : start();
};
fillFormats(byId("transcript"), "Download the transcript");
const wishes = () => ({ room: byId("room").value.trim(), to: byId("to").value, key: byId("token").value });
offerTranscript(byId("transcript"), wishes, (note) => { byId("note").textContent = note; });
fillPhrases();
setRunning(false);
setInterval(report, 500);
followThroughResizing(byId("text"));
keepScreenOn((maySleep) => { byId("sleep").hidden = !maySleep; });
if (tabMemory.get("stream")) {
  // A browser shares a tab only at a press of a button.
  if (byId("device").value === SHARED) showStatus("error", "Press Start to go on with the talk.");
  else start();
}
