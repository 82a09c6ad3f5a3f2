// Keeps a lesson's progress in the browser, where it outlasts the kernel. See keeper.py.

function attempt(action) {
  try {
    return action();
  } catch {
    return undefined; // storage is forbidden or full
  }
}

function initialize({ model }) {
  const closed = new AbortController();
  const draftOf = slot => `${slot}:draft`;

  function report() {
    const slot = model.get("slot");
    if (!slot) return;
    const found = attempt(() => ({
      in_tab: sessionStorage.getItem(slot),
      on_computer: localStorage.getItem(slot),
      draft: localStorage.getItem(draftOf(slot)),
    }));
    model.send({ slot, works: found !== undefined, ...found });
  }

  function write() {
    const { slot, text, index, given } = model.get("entry");
    const works = attempt(() => {
      // A slow kernel answers for keys that others have since followed.
      const draft = JSON.parse(localStorage.getItem(draftOf(slot)));
      const isAhead = text && draft?.index === index && draft.given !== given;
      if (!isAhead) localStorage.removeItem(draftOf(slot));
      for (const storage of [sessionStorage, localStorage]) text ? storage.setItem(slot, text) : storage.removeItem(slot);
      return true;
    });
    if (!works) model.send({ slot, works: false });
  }

  // What is typed after the kernel has ended never reaches Python, so it is noted here at every key.
  function noteDraft({ target }) {
    if (!target.matches?.(`.${model.get("box")} :is(textarea, input[type=text])`)) return;
    const draft = JSON.stringify({ index: model.get("index"), given: target.value });
    attempt(() => localStorage.setItem(draftOf(model.get("slot")), draft));
  }

  model.on("change:slot", report);
  model.on("change:entry", write);
  document.addEventListener("input", noteDraft, { capture: true, signal: closed.signal });
  report();
  return () => closed.abort();
}

export default { initialize };
