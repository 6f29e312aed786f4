// The browser's microphone as blocks of samples, at whatever rate it runs.

const ADVICE = {
  NotAllowedError: "Allow this page to use the microphone, then press Start again.",
  NotFoundError: "No microphone was found.",
  NotReadableError: "Another program is using the microphone.",
};

export async function openMicrophone(deviceId, onBlock, onLost) {
  if (!navigator.mediaDevices) {
    throw new Error("Browsers lend the microphone only to https:// pages and to localhost.");
  }
  // Echo cancellation and noise suppression are off: they remove sounds that a recogniser needs.
  const audio = { echoCancellation: false, noiseSuppression: false, deviceId: deviceId ? { exact: deviceId } : undefined };
  const stream = await navigator.mediaDevices.getUserMedia({ audio }).catch((error) => {
    throw new Error(ADVICE[error.name] ?? `The microphone failed: ${error.message || error.name}`);
  });
  const context = new AudioContext();
  await context.audioWorklet.addModule("/static/capture.js");
  const capture = new AudioWorkletNode(context, "capture", { channelCount: 1, channelCountMode: "explicit" });
  capture.port.onmessage = ({ data }) => onBlock(data);
  context.createMediaStreamSource(stream).connect(capture).connect(context.destination);
  const [track] = stream.getAudioTracks();
  track.onended = onLost;
  return {
    rate: context.sampleRate,
    deviceId: track.getSettings().deviceId,
    close() {
      capture.port.onmessage = null;
      track.stop();
      context.close();
    },
  };
}

export async function listMicrophones() {
  return (await navigator.mediaDevices.enumerateDevices()).filter(({ kind }) => kind === "audioinput");
}

export function decibels(block) {
  return 20 * Math.log10(block.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 1) / 32768);
}
