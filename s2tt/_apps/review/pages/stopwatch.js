// Divides the time spent in a segment between typing and thinking.
const LONGEST_KEYSTROKE_S = 1;
const LONGEST_THOUGHT_S = 60;
let last = performance.now(), wasTyping = false;

// The time since the last lap. It is capped, because a longer gap means that the user was away.
export function lap(isTyping) {
  const now = performance.now(), seconds = Math.min((now - last) / 1000, LONGEST_THOUGHT_S);
  const keptTyping = isTyping && wasTyping && seconds <= LONGEST_KEYSTROKE_S;
  [last, wasTyping] = [now, isTyping];
  return keptTyping ? { typing_s: seconds } : { thinking_s: seconds };
}

addEventListener("focus", () => lap(false));
