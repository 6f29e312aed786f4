// Time that has no translation, and why.
import { element } from "./subtitles.js";

const clock = (seconds) => new Date(Math.round(1000 * seconds)).toISOString().slice(11, 21).replace(/^00:/, "");

export function gapNote({ start, end, reason }) {
  const times = element("b", "", `Nothing from ${clock(start)} to ${clock(end)}:`);
  return Object.assign(element("p", "gap", times, ` ${reason}`), { role: "note" });
}
