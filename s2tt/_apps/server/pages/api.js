// The server, as the pages see it.

export const byId = (id) => document.getElementById(id);
export const fromFragment = (name) => new URLSearchParams(location.hash.slice(1)).get(name) ?? "";
export const roomInPath = () => decodeURIComponent(location.pathname.split("/").filter(Boolean).pop());
export const roomPath = (room) => `/v1/rooms/${encodeURIComponent(room)}`;

export function url(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value);
  return `${location.origin}${path}?${new URLSearchParams(given)}`;
}

export const openSocket = (path, query) => new WebSocket(url(path, query).replace(/^http/, "ws"));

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
export const memory = {
  get(name) { try { return localStorage.getItem(`s2tt.${name}`); } catch { return null; } },
  set(name, value) { try { localStorage.setItem(`s2tt.${name}`, value); } catch { /* Not kept. */ } },
};

export function keepScreenOn() {
  const ask = () => document.hidden || navigator.wakeLock?.request().catch(() => {});
  document.addEventListener("visibilitychange", ask);
  ask();
}
