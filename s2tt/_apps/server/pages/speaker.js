import { byId, fillLanguages, fromFragment, keepScreenOn, openSocket, roomPath, showStatus, url } from "./api.js";
import { explainDoubt } from "./doubt.js";
import { decibels, listMicrophones, openMicrophone } from "./microphone.js";
import { Subtitles, following } from "./subtitles.js";

const RETRY_MS = 2000;
const MOST_UNSENT_BYTES = 2 ** 20;
const subtitles = new Subtitles(byId("text"), explainDoubt);
const offer = await (await fetch("/v1/languages")).json();
let microphone, socket, retry, isReady = false, hasBeenLive = false;

function setRunning(isRunning) {
  for (const field of byId("form").querySelectorAll("input, select")) field.disabled = isRunning;
  Object.assign(byId("toggle"), { textContent: isRunning ? "Stop" : "Start", disabled: false });
}

async function start() {
  byId("toggle").disabled = true;
  try {
    microphone = await openMicrophone(byId("device").value, send, () => stop("The microphone was unplugged."));
  } catch (error) {
    setRunning(false);
    return showStatus("error", error.message);
  }
  hasBeenLive = false;
  setRunning(true);
  showStatus("waiting", "Connecting…");
  connect();
  const { deviceId } = microphone, devices = await listMicrophones();
  byId("device").replaceChildren(...devices.map((d) => new Option(d.label, d.deviceId, false, d.deviceId === deviceId)));
  byId("device-field").hidden = devices.length < 2;
}

function send(block) {
  byId("level").value = decibels(block);
  if (!isReady) return;
  if (socket.bufferedAmount < MOST_UNSENT_BYTES) {
    socket.send(block);
    showStatus("live", "Live");
  } else {
    showStatus("error", "The network is too slow: speech is being lost.");
  }
}

function connect() {
  const own = socket = openSocket("/v1/translate", { token: byId("token").value });
  const wishes = { sample_rate: microphone.rate, from: byId("from").value, to: [byId("to").value], room: byId("room").value.trim() };
  let refusal;
  own.onopen = () => own.send(JSON.stringify({ type: "start", ...wishes }));
  own.onmessage = ({ data }) => {
    const event = JSON.parse(data);
    if (event.type === "ready") {
      isReady = hasBeenLive = true;
      invite(event);
    } else if (event.type === "error" && event.code !== "audio_dropped") {
      refusal = event.message[0].toUpperCase() + event.message.slice(1);
    } else {
      following(byId("text"), () => subtitles.show(event));
    }
  };
  own.onclose = () => {
    if (own !== socket) return;
    isReady = false;
    if (!microphone) return setRunning(false);
    if (!hasBeenLive) return stop(refusal ?? "The server cannot be reached.");
    showStatus("error", `${refusal ?? "The connection was lost"}. Nothing is translated until it is back…`);
    retry = setTimeout(connect, RETRY_MS);
  };
}

function stop(problem) {
  clearTimeout(retry);
  microphone?.close();
  microphone = null;
  byId("level").value = byId("level").min;
  showStatus(problem ? "error" : "waiting", problem ?? "The microphone is off");
  if (isReady) {
    // The server closes the connection after the last words, and that frees the button.
    byId("toggle").disabled = true;
    socket.send(JSON.stringify({ type: "end" }));
  } else {
    socket.close();
    setRunning(false);
  }
  isReady = false;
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
  const overlay = `${location.origin}${pathname.replace("/view/", "/overlay/")}?to=${byId("to").value}${hash}`;
  Object.assign(byId("overlay"), { href: overlay, hidden: false });
  subtitles.threshold = (await (await fetch(url(roomPath(room), { key }))).json()).doubt_threshold;
}

const offerTargets = () => fillLanguages(byId("to"), offer.pairs[byId("from").value], offer.to);
fillLanguages(byId("from"), Object.keys(offer.pairs), offer.from);
offerTargets();
byId("from").onchange = offerTargets;
byId("token-field").hidden = !offer.needs_token;
byId("token").value = fromFragment("token");
// Remove the token from the address bar, because the screen may be on a projector.
history.replaceState(null, "", location.pathname);
byId("form").onsubmit = (event) => {
  event.preventDefault();
  microphone ? stop() : start();
};
setRunning(false);
keepScreenOn();
