// Says what lies under the pointer in a plot. It runs once for the page, and asks the kernel nothing: see hover.py.
if (!window.gwHover) {
  window.gwHover = true;
  const tip = document.body.appendChild(document.createElement("div"));
  Object.assign(tip, { className: "gw-tip", role: "tooltip", hidden: true });
  const bytes = text => Uint8Array.from(atob(text), letter => letter.charCodeAt(0));
  const rounded = (value, digits) => value.toLocaleString("en-US", { maximumSignificantDigits: digits });

  // A widget replaces its element when its value changes, so what is parsed here is never stale.
  function read(figure, part) {
    const name = [...figure.classList].find(name => name.startsWith("gw-hover-"));
    const holder = name && document.querySelector(`[data-for="${name}-${part}"]`);
    return holder && (holder.parsed ??= JSON.parse(holder.dataset.json));
  }

  // The same measure as Canvas.nearest, so that a click selects the point that is named.
  function point(points, x, y, width, height) {
    let least = points.reach, found;
    points.words.forEach((words, i) => {
      const distance = Math.hypot((1.5 * (points.x[i] - x)) / width, (points.y[i] - y) / height);
      if (distance < least) [least, found] = [distance, words];
    });
    return found;
  }

  function cell(grid, x, y) {
    const index = (axis, at) => Math.round(((at - axis[0]) / (axis.at(-1) - axis[0])) * (axis.length - 1));
    const column = index(grid.x, x), row = index(grid.y, y), i = row * grid.x.length + column;
    if (!(column in grid.x && row in grid.y)) return;
    grid.decoded ??= [new Float32Array(bytes(grid.values).buffer), bytes(grid.kinds)];
    const value = grid.decoded[0][i], remark = grid.remarks[grid.decoded[1][i]], [across, up, measure] = grid.names;
    if (remark === null) return;
    const where = `${across} = ${rounded(grid.x[column], 4)}, ${up} = ${rounded(grid.y[row], 4)}`;
    return `${where}: ${Number.isFinite(value) ? `${measure} ${rounded(value, 6)}` : "no fit"}${remark}`;
  }

  function wordsAt(event) {
    const figure = event.target.closest?.(".gw-figure");
    const content = figure && read(figure, "content"), limits = content && read(figure, "limits");
    const box = limits && figure.querySelector(".plotarea_background")?.getBoundingClientRect();
    if (!box) return;
    const [[left, right], [bottom, top]] = limits;
    const x = left + ((event.clientX - box.left) / box.width) * (right - left);
    const y = bottom + ((box.bottom - event.clientY) / box.height) * (top - bottom);
    return content.words ? point(content, x, y, right - left, top - bottom) : cell(content, x, y);
  }

  document.addEventListener("pointermove", event => {
    const words = event.buttons ? undefined : wordsAt(event);
    if (tip.hidden !== !words) tip.hidden = !words;
    if (!words) return;
    tip.textContent = words;
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8))}px`;
    tip.style.top = `${Math.max(0, event.clientY - tip.offsetHeight - 10)}px`;
  }, true);
  for (const kind of ["pointerdown", "keydown", "scroll"]) document.addEventListener(kind, () => (tip.hidden = true), true);
}
