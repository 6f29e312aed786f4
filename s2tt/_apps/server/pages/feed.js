// Follows a room in one language, and reconnects whenever the connection drops.
import { fromFragment, openSocket, roomInPath, roomPath, url } from "./api.js";

const key = fromFragment("key");
const FATAL = ["unauthorized", "bad_language", "bad_room"];

// Resolves to null if the link's key is wrong. Rejects if the server is away.
export async function roomState() {
  const response = await fetch(url(roomPath(roomInPath()), { key }));
  return response.status === 401 ? null : response.json();
}

// Returns a function that stops it.
export function follow(language, onEvent, onTrouble) {
  let socket, timer, failures = 0;
  const connect = () => {
    let refusal = null;
    socket = openSocket(roomPath(roomInPath()), { to: language, key });
    socket.onopen = () => onTrouble(null);
    socket.onmessage = ({ data }) => {
      const event = JSON.parse(data);
      if (event.type === "error" && event.code !== "audio_dropped") {
        refusal = event;
      } else {
        failures = 0;
        onEvent(event);
      }
    };
    socket.onclose = () => {
      onTrouble(refusal?.message ?? "Reconnecting…");
      // Exponential backoff with jitter, so that viewers do not all reconnect at once.
      const wait = Math.min(8000, 500 * 2 ** failures++) * (0.5 + Math.random());
      if (!FATAL.includes(refusal?.code)) timer = setTimeout(connect, wait);
    };
  };
  connect();
  return () => {
    clearTimeout(timer);
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close();
  };
}
