// Draws a drag from the tables of previews.py, and reports its moves. It knows no curve.
//
// Each move has a serial number. A trait that is painted here is held: what the kernel sends for it is put aside, and
// is shown once the kernel has answered the last move that was painted. So nothing late is seen, and nothing is lost.

const PAUSE = 1000; // ms between reports, while the tables show all that moves
const STILL = 250; // a hand that rests this long gets exact values sooner
const BRIEF_PAUSE = 50; // while other panels follow
const PATIENCE = 2000; // for an answer, before the next report goes anyway

// As Number in drawing.py.
function written(value, style, digits) {
  const fixed = places => {
    const grouped = value.toFixed(places).replace(/\d+/, whole => whole.replace(/\B(?=(\d{3})+$)/g, ","));
    return style === "typed" ? value.toFixed(places) : grouped;
  };
  if (style === "decimals") return fixed(digits);
  const size = Math.abs(value);
  if (size >= 10 ** digits - 0.5 && size < (style === "typed" ? 1e7 : 1e10)) return fixed(0);
  const [mantissa, power] = value.toExponential(digits - 1).split("e").map(Number);
  if (power >= -4 && power < digits) return fixed(digits - 1 - power).replace(/(\.\d*?)0+$/, "$1").replace(/\.$/, "");
  return `${mantissa}e${power < 0 ? "-" : "+"}${String(Math.abs(power)).padStart(2, "0")}`;
}

// As Frame.of in drawing.py, backwards.
function traitsOf(layout, row) {
  let next = 0;
  const text = part => (part[0] === "number" ? written(row[next++], part[1], part[2]) : read(part));
  function read([kind, ...rest]) {
    if (kind === "array") return row.slice(next, (next += rest[0]));
    if (kind === "number") return row[next++];
    if (kind === "list") return rest.map(read);
    if (kind === "text") return rest.map(text).join("");
    if (kind === "plain") return rest[0];
    const [value, below, otherwise] = rest.slice(1).map(read);
    return value < rest[0] ? below : otherwise;
  }
  const readAll = traits => Object.fromEntries(traits.map(([name, part]) => [name, read(part)]));
  return layout.map(([id, traits]) => [id, readAll(traits)]);
}

// As Stretch.row_at in table.py. Undefined where the table has a gap.
function lookUp(table, position) {
  const isInside = ([low, high]) => position.every((at, i) => [low].flat()[i] <= at && at <= [high].flat()[i]);
  for (const { layout, stretches, each, whole, varying, rows } of table.parts) {
    const index = stretches.findIndex(isInside);
    if (index < 0) continue;
    const [low, high] = stretches[index].map(end => [end].flat()), nodes = Math.round(each ** (1 / position.length));
    const weights = position
      .map((at, i) => weightsAt((at - low[i]) / (high[i] - low[i]), nodes))
      .reduce((outer, inner) => outer.flatMap(one => inner.map(other => one * other)));
    const row = Float64Array.from(whole);
    for (const column of varying) row[column] = 0;
    weights.forEach((weight, i) => {
      const start = (each * index + i) * varying.length;
      varying.forEach((column, k) => (row[column] += weight * rows[start + k]));
    });
    return traitsOf(layout, row);
  }
}

function weightsAt(share, nodes) {
  const all = [...Array(nodes).keys()], at = (nodes - 1) * share;
  return all.map(i => all.reduce((weight, j) => (j === i ? weight : (weight * (at - j)) / (i - j)), 1));
}

// Where a control is in its table, or undefined beyond it. A handle that has left its plane counts as on the edge.
function positionOf(values, [along, low, high]) {
  if (along === "plane") {
    const within = (at, i) => Math.min(Math.max(at, low[i]), high[i]), x = within(values.x[0], 0);
    return [x, within(values.y[0] - x, 1)];
  }
  const [position] = [values[along]].flat();
  return low <= position && position <= high ? [position] : undefined;
}

function unpacked({ controls, parts, unaffected }, buffers) {
  const copy = (Kind, view) => {
    const bytes = ArrayBuffer.isView(view) ? new Uint8Array(view.buffer, view.byteOffset, view.byteLength) : view;
    return new Kind(new Uint8Array(bytes).slice().buffer);
  };
  const arrays = i => ({
    whole: copy(Float32Array, buffers[3 * i]),
    varying: copy(Uint32Array, buffers[3 * i + 1]),
    rows: copy(Float32Array, buffers[3 * i + 2]),
  });
  return { controls, unaffected, parts: parts.map((part, i) => ({ ...part, ...arrays(i) })) };
}

function initialize({ model: link }) {
  const page = Math.random().toString(36).slice(2), manager = link.widget_manager, closed = new AbortController();
  const widgets = new Map(); // by ID: {model, show, exact}, where `exact` has the kernel's values of the held traits
  const tables = new Map();
  const unanswered = new Map(); // the serial of each control's last move, until it is answered
  const otherRequests = new Map(); // messages that may yet change the state, with the serial at which they left
  let serial = 0, painted = 0, reported = 0, answered = 0, reportedAt = -Infinity;
  let lastMove, drag = null, drags = 0, inHand = null, near, timer, showing = 0, othersFollow = false, othersMoved = false;

  async function watch(id) {
    const model = await manager.get_model(id);
    if (widgets.has(id)) return widgets.get(id);
    const setState = model.set_state.bind(model);
    const widget = { model, exact: {} };
    widget.show = state => {
      showing++; // a slider reports its rounding of what it is given, which is no move
      setState(state);
      showing--;
    };
    model.set_state = state => {
      const free = { ...state };
      for (const name in widget.exact) if (name in free) (widget.exact[name] = free[name]), delete free[name];
      widget.show(free);
    };
    model.once("destroy", () => [widgets, tables].forEach(map => map.delete(id)));
    widgets.set(id, widget);
    return widget;
  }

  async function takeOver(id, traits) {
    const widget = await watch(id), { model } = widget, send = model.send.bind(model);
    if (widget.traits) return;
    widget.traits = traits;
    let changed = false;
    for (const name of traits) {
      model.on(`change:${name}`, () => {
        if (showing) return;
        if (!(name in widget.exact)) widget.exact[name] = model.previous(name);
        changed = true;
      });
    }
    model.save_changes = () => {
      if (!changed || showing) return;
      changed = false;
      move(id, widget);
    };
    model.send = (content, ...rest) => content.event === "drag" || send(content, ...rest);
  }

  function move(id, { model, traits }) {
    if (lastMove?.control !== id) report();
    const plain = value => (typeof value === "number" ? value : Array.from(value));
    const values = Object.fromEntries(traits.map(name => [name, plain(model.get(name))]));
    lastMove = { control: id, values, drag };
    if (drag !== null) inHand = id;
    unanswered.set(id, ++serial);
    const table = tables.get(id);
    if (table?.ready && !otherRequests.size && [...unanswered.keys()].every(other => table.unaffected.includes(other))) {
      const position = positionOf(values, table.controls[id]), frame = position && lookUp(table, position);
      if (frame) paint(frame.filter(([other]) => other !== id));
    }
    schedule();
  }

  function paint(frame) {
    painted = serial;
    for (const [id, traits] of frame) {
      const widget = widgets.get(id);
      if (!widget) continue;
      for (const name in traits) if (!(name in widget.exact)) widget.exact[name] = widget.model.get(name);
      widget.show(traits);
    }
  }

  function schedule() {
    clearTimeout(timer);
    if (reported === serial) return;
    const pause = answered < reported ? PATIENCE : painted < serial ? 0 : othersFollow ? BRIEF_PAUSE : PAUSE;
    const wait = Math.min(reportedAt + pause - performance.now(), pause === PAUSE ? STILL : Infinity);
    if (wait > 0) timer = setTimeout(report, wait);
    else report();
  }

  function report() {
    if (reported === serial) return;
    clearTimeout(timer);
    [reported, reportedAt, othersMoved] = [serial, performance.now(), false];
    link.send({ kind: "move", page, serial, held: inHand, ...lastMove });
  }

  function release() {
    if (inHand) unanswered.set(inHand, ++serial); // the last position again, now without a hand on it
    if (inHand && painted === serial - 1) painted = serial;
    drag = inHand = null;
    report();
  }

  // A costly table is made only for the control that the user comes to.
  async function approach({ target }) {
    for (const [id, { model, traits }] of widgets) {
      if (!traits) continue;
      const views = await Promise.all(Object.values(model.views ?? {}));
      if (id === near || !views.some(view => view.el.contains(target))) continue;
      near = id;
      link.send({ kind: "near", page, control: id });
    }
  }

  function onAnswer(answer) {
    answered = Math.max(answered, answer.serial);
    othersFollow = othersMoved;
    for (const [id, at] of unanswered) if (at <= answered) unanswered.delete(id);
    for (const [id, at] of otherRequests) if (at < answered) otherRequests.delete(id);
    if (answer.serial > painted || (answer.serial === painted && answer.exact)) {
      for (const [id, widget] of widgets) {
        if (id === inHand || unanswered.has(id)) continue;
        const exact = widget.exact;
        widget.exact = {};
        if (Object.keys(exact).length) widget.show(exact);
      }
    }
    schedule();
  }

  link.on("msg:custom", async (message, buffers) => {
    if (message.kind === "answer" && message.page === page) onAnswer(message);
    if (message.kind === "drop") message.controls.forEach(id => tables.delete(id));
    // A widget may have been closed meanwhile, hence allSettled.
    if (message.kind === "controls") Promise.allSettled(Object.entries(message.controls).map(pair => takeOver(...pair)));
    if (message.kind === "table") {
      const table = unpacked(message, buffers);
      for (const id in table.controls) tables.set(id, table);
      await Promise.allSettled(table.parts.flatMap(part => part.layout.map(([id]) => watch(id))));
      table.ready = true;
    }
  });

  // A click on Fit, a typed value or a cell outdates the tables a round trip before the kernel can say so.
  function onSent(_, { msg, direction }) {
    if (direction !== "send" || inHand || !["comm_msg", "execute_request"].includes(msg.header.msg_type)) return;
    const { comm_id: id, data } = msg.content;
    const hover = data?.content?.event === "hover" || "hovered_point" in (data?.state ?? {});
    if (!hover && data?.content?.page !== page && !widgets.get(id)?.traits) otherRequests.set(msg.header.msg_id, serial);
  }

  function onReceived(_, { header, parent_header: parent, content }) {
    if (content.execution_state === "idle") otherRequests.delete(parent.msg_id);
    const ours = widgets.has(content.comm_id) || content.data?.method === "custom";
    if (header.msg_type !== "status" && !ours) othersMoved = true;
  }

  // Messages may have been lost while the link was down.
  function onConnection(_, status) {
    tables.clear();
    if (status === "connected") link.send({ kind: "hello", page });
  }

  const kernel = manager.kernel, options = { capture: true, signal: closed.signal };
  kernel?.anyMessage?.connect(onSent);
  kernel?.iopubMessage?.connect(onReceived);
  kernel?.connectionStatusChanged?.connect(onConnection);
  addEventListener("pointerdown", () => (release(), (drag = ++drags)), options);
  for (const end of ["mouseup", "touchend", "touchcancel"]) addEventListener(end, release, options);
  addEventListener("keyup", report, options);
  for (const arrival of ["pointerover", "focusin"]) addEventListener(arrival, approach, options);
  link.send({ kind: "hello", page });
  return () => {
    closed.abort();
    clearTimeout(timer);
    kernel?.anyMessage?.disconnect(onSent);
    kernel?.iopubMessage?.disconnect(onReceived);
    kernel?.connectionStatusChanged?.disconnect(onConnection);
  };
}

export default { initialize };
