"""What tests and benchmarks of the pages share."""

FAKE_DEVICES = ("--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream")

WATCH_OVERLAY = """() => {
  // For each word of a final, the seconds for which it lay inside the frame, as a partial too.
  const frame = document.getElementById("text"), finals = new Map();
  let before = performance.now(), open = [];
  const isInside = (word) => {
    const { top, bottom } = word.getBoundingClientRect(), edges = frame.getBoundingClientRect();
    return bottom > top && top >= edges.top - 3 && bottom <= edges.bottom + 3;
  };
  setInterval(() => {
    const now = performance.now(), seconds = (now - before) / 1000;
    before = now;
    frame.querySelectorAll(".finals .text").forEach((text) => {
      const words = [...text.querySelectorAll("span")], isNew = !finals.has(words[0]);
      words.forEach((word, n) => {
        const earlier = isNew ? (open[n]?.[0] === word.textContent && open[n][1]) || 0 : finals.get(word);
        finals.set(word, earlier + seconds * isInside(word));
      });
      if (isNew) open = [];
    });
    open = [...frame.querySelectorAll(".partial .text > span")].map((word, n) => (
      [word.textContent, (open[n]?.[0] === word.textContent ? open[n][1] : 0) + seconds * isInside(word)]
    ));
  }, 50);
  window.shownWords = () => [...finals].map(([word, seconds]) => [word.textContent, seconds]);
}"""
