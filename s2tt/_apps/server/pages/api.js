// The server, as the pages see it.

// A proxy may put the server under any path.
const ROOT = new URL("..", import.meta.url).href.slice(0, -1);
export const SILENT_LINK_MS = 7000;
// The close code of a page that gives up a link, but not its stream.
const WILL_RESUME = 4000;

export const byId = (id) => document.getElementById(id);
export const fromFragment = (name) => new URLSearchParams(location.hash.slice(1)).get(name) ?? "";
export const roomInPath = () => decodeURIComponent(location.pathname.split("/").filter(Boolean).pop());
export const roomPath = (room) => `/v1/rooms/${encodeURIComponent(room)}`;

export function url(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value);
  return `${ROOT}${path}?${new URLSearchParams(given)}`;
}

export const openSocket = (path, query) => new WebSocket(url(path, query).replace(/^http/, "ws"));

// Calls `onDown` once: when the socket closes, or has heard nothing for too long. Returns the socket.
export function openWatched(path, query, { onOpen, onEvent, onDown }) {
  const socket = openSocket(path, { ...query, heartbeat: 1 });
  let timer;
  const wait = () => {
    clearTimeout(timer);
    timer = setTimeout(socket.onclose, SILENT_LINK_MS);
  };
  socket.drop = (code = WILL_RESUME) => {
    clearTimeout(timer);
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close(code);
  };
  socket.onclose = () => { socket.drop(); onDown(); };
  socket.onopen = () => { wait(); onOpen?.(); };
  socket.onmessage = ({ data }) => { wait(); onEvent(JSON.parse(data)); };
  wait();
  return socket;
}

export const isRefusal = (event) => event.type === "error" && event.code !== "audio_dropped";
export const sentence = (text) => text[0].toUpperCase() + text.slice(1);

export function save(content, name) {
  const href = URL.createObjectURL(new Blob([content]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

export function fillLanguages(select, codes, chosen) {
  const option = (code) => {
    const name = new Intl.DisplayNames([code], { type: "language" }).of(code);
    return Object.assign(new Option(name[0].toUpperCase() + name.slice(1), code), { lang: code });
  };
  if ([...select.options].map(({ value }) => value).join() !== codes.join()) {
    select.replaceChildren(...codes.map(option));
  }
  select.value = codes.includes(chosen) ? chosen : codes[0];
}

export function showStatus(state, text) {
  const status = byId("status");
  status.dataset.state = state;
  if (status.textContent !== text) status.textContent = text;
}

// Storage throws where cookies are blocked, and the pages work without it.
const storage = (kind) => ({
  get(name) { try { return window[kind].getItem(`s2tt.${name}`); } catch { return null; } },
  set(name, value) { try { window[kind].setItem(`s2tt.${name}`, value); } catch { /* Not kept. */ } },
});
export const memory = storage("localStorage"), tabMemory = storage("sessionStorage");

// A wake lock needs https, and in WebKit a tap. `onChange` is told whether the screen may turn off.
export function keepScreenOn(onChange) {
  let lock;
  const ask = async () => {
    if (document.hidden || (lock && !lock.released)) return;
    lock = await navigator.wakeLock?.request().catch(() => null);
    onChange(!lock);
  };
  for (const type of ["visibilitychange", "click", "keydown"]) document.addEventListener(type, ask);
  ask();
}
