// The speaker's stream. Audio is kept until the server no longer needs it, and sent again if need be.
import { isRefusal, openWatched } from "./api.js";

const RETRY_MS = 1000, MOST_KEPT_S = 600, MOST_BUFFERED_BYTES = 2 ** 17;
const PASSING = ["shutting_down", "too_many_streams", "too_slow", "idle", "internal"];

export class Uplink {
  isReady = false;
  #blocks = []; #sent = 0; #socket; #timer; #isEnding = false; #hasSentEnd = false;

  // `earlier` is the `secret` and the `clock` of a stream to go on with.
  constructor(wishes, token, earlier, handlers) {
    Object.assign(this, { wishes, token, handlers, secret: earlier?.secret, nextId: 0 });
    this.keptFrom = this.total = earlier ? Math.max(0, Math.round(((Date.now() - earlier.clock) / 1000) * wishes.sample_rate)) : 0;
    this.#connect();
  }

  // The time at which the first sample would have been recorded.
  get clock() { return Date.now() - (1000 * this.total) / this.wishes.sample_rate; }

  get unsentS() { return (this.total - Math.max(this.#sent, this.keptFrom)) / this.wishes.sample_rate; }

  add(block, missedS) {
    if (missedS && this.isReady && !this.unsentS) {
      this.#blocks = [];
      this.keptFrom = this.total += Math.round(missedS * this.wishes.sample_rate);
    }
    this.#blocks.push(block);
    this.total += block.length;
    this.#forget(this.total - MOST_KEPT_S * this.wishes.sample_rate);
    this.#pump();
  }

  end() {
    this.#isEnding = true;
    this.#pump();
  }

  close() {
    clearTimeout(this.#timer);
    this.isReady = false;
    this.#socket.drop(1000);
  }

  #forget(sample) {
    while (this.#blocks.length && this.keptFrom + this.#blocks[0].length <= sample) this.keptFrom += this.#blocks.shift().length;
  }

  #pump() {
    if (!this.isReady) return;
    // The server is told of a hole by a new `start`.
    if (this.#sent < this.keptFrom) {
      this.#socket.drop();
      return this.#connect();
    }
    let start = this.keptFrom;
    for (const block of this.#blocks) {
      if (start + block.length > this.#sent && this.#socket.bufferedAmount < MOST_BUFFERED_BYTES && start <= this.#sent) {
        this.#socket.send(block.subarray(this.#sent - start));
        this.#sent = start + block.length;
      }
      start += block.length;
    }
    if (!this.#isEnding || this.#hasSentEnd) return;
    if (this.#sent < this.total) {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.#pump(), 100);
    } else {
      this.#hasSentEnd = true;
      this.#socket.send(JSON.stringify({ type: "end" }));
    }
  }

  #connect() {
    let refusal, isDone = false;
    this.isReady = this.#hasSentEnd = false;
    const onOpen = () => {
      const goingOn = this.secret && { resume: this.secret, offset: this.keptFrom, next_id: this.nextId };
      this.#socket.send(JSON.stringify({ type: "start", ...this.wishes, ...goingOn }));
    };
    const onEvent = (event) => {
      if (event.type === "ready") {
        [this.isReady, this.secret, this.#sent] = [true, event.resume, event.received];
        if (this.#sent > this.total) [this.keptFrom, this.total] = [this.keptFrom + this.#sent - this.total, this.#sent];
        this.#pump();
      } else if (event.settled) this.#forget(Math.min(event.settled, this.#sent));
      else if (event.type === "final") this.nextId = Math.max(this.nextId, event.segment.id + 1);
      // Without our `end`, `done` means that the server is stopping. Another may take over.
      else if (event.type === "done") isDone = this.#hasSentEnd;
      isRefusal(event) ? (refusal = event) : this.handlers.onEvent(event);
    };
    const onDown = () => {
      this.isReady = false;
      clearTimeout(this.#timer);
      if (isDone) return this.handlers.onEnd();
      if (!this.secret || (refusal && !PASSING.includes(refusal.code))) {
        return this.handlers.onEnd(refusal?.message ?? "the server cannot be reached");
      }
      this.#timer = setTimeout(() => this.#connect(), RETRY_MS);
    };
    this.#socket = openWatched("/v1/translate", { token: this.token }, { onOpen, onEvent, onDown });
  }
}
