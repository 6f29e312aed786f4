// The microphone, or a tab's or the system's sound, as blocks of samples.
import { url } from "./api.js";

export const SHARED = "shared";
// More than the recogniser hears would only load a weak network.
const RATE = 16000;
const STALLED_MS = 2000;
const ADVICE = {
  NotAllowedError: "Allow this page to use the microphone, then press Start again.",
  NotFoundError: "No microphone was found.",
  NotReadableError: "Another program is using the microphone.",
};

async function openStream(deviceId) {
  if (!navigator.mediaDevices) {
    throw new Error("Browsers lend the microphone only to https:// pages and to localhost.");
  }
  // Echo cancellation and noise suppression are off: they remove sounds that a recogniser needs.
  const audio = { echoCancellation: false, noiseSuppression: false };
  if (deviceId !== SHARED) {
    return navigator.mediaDevices.getUserMedia({ audio: { ...audio, deviceId: deviceId ? { exact: deviceId } : undefined } }).catch((error) => {
      throw new Error(ADVICE[error.name] ?? `The microphone failed: ${error.message || error.name}`);
    });
  }
  // Browsers share sound only with a picture, which is not used.
  const stream = await navigator.mediaDevices.getDisplayMedia({ audio, video: { frameRate: 1 }, systemAudio: "include" }).catch(() => {
    throw new Error("Nothing is shared. Press Start, and choose a tab or a screen.");
  });
  if (stream.getAudioTracks().length) return stream;
  stream.getTracks().forEach((track) => track.stop());
  throw new Error("That has no sound. Choose a tab or a whole screen, and turn on “Share audio”.");
}

function connect(stream) {
  const context = new AudioContext({ sampleRate: RATE });
  try {
    return context.createMediaStreamSource(stream);
  } catch {
    // Some Firefox versions take a stream only at the device's own rate.
    context.close();
    return new AudioContext().createMediaStreamSource(stream);
  }
}

// `onBlock` also gets the seconds for which an interruption, such as a call, held the sound up.
export async function openMicrophone(deviceId, onBlock, onLost) {
  const stream = await openStream(deviceId), source = connect(stream), { context } = source;
  await context.audioWorklet.addModule(url("/static/capture.js"));
  const capture = new AudioWorkletNode(context, "capture", { channelCount: 1, channelCountMode: "explicit" });
  const [track] = stream.getAudioTracks(), wake = () => context.state === "closed" || context.resume();
  let blockAt = Date.now(), wasStopped = false;
  capture.port.onmessage = ({ data }) => {
    const isBack = wasStopped && context.state === "running", missedMs = isBack ? Date.now() - blockAt : 0;
    if (isBack) wasStopped = false;
    blockAt = Date.now();
    onBlock(data, missedMs > STALLED_MS ? missedMs / 1000 : 0);
  };
  context.onstatechange = () => { wasStopped ||= context.state !== "running"; };
  source.connect(capture).connect(context.destination);
  track.onended = onLost;
  for (const type of ["visibilitychange", "click"]) document.addEventListener(type, wake);
  return {
    rate: context.sampleRate,
    deviceId: deviceId === SHARED ? SHARED : track.getSettings().deviceId,
    get isInterrupted() { return (track.muted && deviceId !== SHARED) || Date.now() - blockAt > STALLED_MS; },
    close() {
      for (const type of ["visibilitychange", "click"]) document.removeEventListener(type, wake);
      capture.port.onmessage = null;
      stream.getTracks().forEach((each) => each.stop());
      context.close();
    },
  };
}

export async function listSources() {
  const devices = (await navigator.mediaDevices?.enumerateDevices()) ?? [];
  const named = devices.filter(({ kind, label }) => kind === "audioinput" && label).map((d) => [d.label, d.deviceId]);
  const shared = navigator.mediaDevices?.getDisplayMedia ? [["A tab, or the system's sound", SHARED]] : [];
  return [...(named.length ? named : [["The microphone", ""]]), ...shared];
}

export function decibels(block) {
  return 20 * Math.log10(block.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 1) / 32768);
}
