// Requests to the server. Edits that it has not confirmed are sent again after a reconnection.
import { fromFragment, openSocket, showStatus } from "./api.js";

export const key = fromFragment("key");
const waiting = new Map();
let socket, count = 0, trouble = "";

function report() {
  if (trouble) showStatus("error", trouble);
  else if ([...waiting.values()].some(({ isEdit }) => isEdit)) showStatus("waiting", "Saving…");
  else showStatus("live", "Saved");
}

function connect() {
  socket = openSocket("/edit", { key });
  socket.onopen = () => waiting.forEach(({ message }) => socket.send(message));
  socket.onmessage = ({ data }) => {
    const [number, answer] = JSON.parse(data), request = waiting.get(number);
    waiting.delete(number);
    trouble = answer.error ? `${request.isEdit ? "Not saved: " : ""}${answer.error}` : request.isEdit || !trouble.startsWith("Not saved") ? "" : trouble;
    report();
    request.resolve(answer);
  };
  socket.onclose = () => {
    trouble = "Not connected, so nothing is saved. Open the link that `s2tt review` printed.";
    report();
    setTimeout(connect, 1000);
  };
}

export function ask(content, isEdit = false) {
  return new Promise((resolve) => {
    const message = JSON.stringify([++count, content]);
    waiting.set(count, { message, resolve, isEdit });
    if (socket.readyState === WebSocket.OPEN) socket.send(message);
    if (isEdit) report();
  });
}

addEventListener("beforeunload", (event) => {
  if (trouble.startsWith("Not saved") || [...waiting.values()].some(({ isEdit }) => isEdit)) event.preventDefault();
});
connect();
