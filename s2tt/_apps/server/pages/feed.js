// Follows a room in one language, and reconnects whenever the link drops or falls silent.
import { SILENT_LINK_MS, fromFragment, isRefusal, openWatched, roomInPath, roomPath, url } from "./api.js";

export const key = fromFragment("key");
const FATAL = ["unauthorized", "bad_language", "bad_room"];

// Resolves to null if the link's key is wrong. Rejects if the server is away.
export async function roomState() {
  const response = await fetch(url(roomPath(roomInPath()), { key }), { signal: AbortSignal.timeout(SILENT_LINK_MS) });
  return response.status === 401 ? null : response.json();
}

// `firstId` gives the oldest final that is wanted, if any. Returns a function that stops it.
export function follow(language, firstId, onEvent, onDown) {
  let socket, timer, failures = 0;
  const connect = () => {
    let refusal = null;
    socket = openWatched(roomPath(roomInPath()), { to: language, key, next_id: firstId()?.toString() }, {
      onEvent(event) {
        if (isRefusal(event)) return void (refusal = event);
        failures = 0;
        onEvent(event);
      },
      onDown() {
        onDown(refusal);
        // Exponential backoff with jitter, so that viewers do not all reconnect at once.
        const wait = Math.min(4000, 500 * 2 ** failures++) * (0.5 + Math.random());
        if (!FATAL.includes(refusal?.code)) timer = setTimeout(connect, wait);
      },
    });
  };
  connect();
  return () => {
    clearTimeout(timer);
    socket.drop(1000);
  };
}
