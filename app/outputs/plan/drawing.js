// Draws some rows of the Gantt chart, for some span of time. All bars of one look are one path.

const [LANE, SHARED_LANE, TALLEST_ROW, GAP, AXIS, LETTER] = [20, 16, 160, 4, 20, 6.6];
const THICKNESS = { setup: 0.5, charge: 0.5, empty: 0.2, paused: 0.15 };
const LEGEND = {
  closed: "closed",
  setup: "setup",
  blocked: "blocked",
  empty: "empty trip",
  charge: "charging",
  given: "running or fixed",
  overdue: "past its order's due date",
};

let chartHeight = 0;
const rows = plan.rows.map((row) => {
  const toBar = ([start, end, kind, jobs, what, pauses = [], leave, isGiven]) => {
    const orders = jobs.map(orderOf).filter(Boolean);
    return { start, end, kind, jobs, what, pauses, until: leave ?? end, isGiven, row, orders };
  };
  const height = row.lanes.length > 1 ? Math.min(TALLEST_ROW, row.lanes.length * SHARED_LANE) : LANE;
  const [lanes, behind] = [row.lanes.map((lane) => lane.map(toBar)), row.behind.map(toBar)];
  chartHeight += height + GAP;
  return Object.assign(row, { lanes, behind, height, top: chartHeight - height - GAP });
});
const margin = 14 + 7.2 * rows.reduce((most, row) => Math.max(most, row.short.length), 0);

class Scale {
  constructor(from, to, width) {
    Object.assign(this, { from, to, width, perTime: (width - margin) / (to - from) });
    this.marks = marks(from, to, Math.max(2, (width - margin) / 80));
  }

  x(time) {
    return margin + (Math.min(this.to, Math.max(this.from, time)) - this.from) * this.perTime;
  }

  time(x) {
    return this.from + (x - margin) / this.perTime;
  }

  /** Of bars that follow each other, those in view. */
  within(bars) {
    let [low, high] = [0, bars.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (bars[middle].until < this.from) low = middle + 1;
      else high = middle;
    }
    while (high < bars.length && bars[high].start <= this.to) high++;
    return bars.slice(low, high);
  }

  /** Of those in view, all that reach a pixel of their own, and all that are picked out. */
  visible(bars) {
    let filled = -1;
    return this.within(bars).filter((bar) => {
      const pixel = Math.floor(this.x(bar.until));
      if (pixel === filled && !((chosen.order || chosen.words.length) && isLit(bar))) return false;
      filled = pixel;
      return true;
    });
  }
}

class Shapes {
  #paths = new Map();

  constructor(scale) {
    this.scale = scale;
  }

  add(style, fill, start, end, top, height, least = 1) {
    const { scale } = this;
    if (end < scale.from || start > scale.to) return;
    const [x, key] = [scale.x(start), `${style}|${fill}`];
    const whole = scale.x(end) - x;
    // A hair of space keeps bars of one colour apart.
    const width = Math.max(least, fill && whole > 5 ? whole - 1 : whole).toFixed(1);
    if (!this.#paths.has(key)) this.#paths.set(key, { class: style || null, fill, d: "" });
    this.#paths.get(key).d += `M${x.toFixed(1)} ${top.toFixed(1)}h${width}v${height.toFixed(1)}h-${width}z`;
  }

  nodes() {
    return [...this.#paths.values()].map((path) => svg("path", path));
  }
}

function isLit(bar) {
  if (chosen.order) return bar.orders.includes(chosen.order);
  return !chosen.words.length || matches(bar.row.name, bar.what, ...bar.jobs, ...bar.orders.map((order) => order.part));
}

function drawAxis(scale) {
  const named = [...scale.marks].filter(([time, text]) => scale.x(time) + 7.2 * text.length < scale.width);
  const lines = [...scale.marks.keys()].map((time) => `M${scale.x(time).toFixed(1)} 4V${AXIS}`);
  const texts = named.map(([time, text]) => svg("text", { x: scale.x(time) + 3, y: AXIS - 5 }, text));
  return svg(
    "svg",
    { viewBox: `0 0 ${scale.width} ${AXIS}` },
    svg("path", { class: "grid", d: lines.join("") }),
    texts,
  );
}

function drawRows(shown, scale) {
  const [top, height] = [shown[0].top, shown.at(-1).top + shown.at(-1).height + GAP - shown[0].top];
  const [stripes, closed, trips, bars, notes] = Array.from({ length: 5 }, () => new Shapes(scale));
  const texts = [];
  for (const row of shown) {
    const name = { class: "name", x: margin - 8, y: row.top + row.height / 2 + 6, "text-anchor": "end" };
    texts.push(svg("text", name, row.short, svg("title", {}, row.name)));
    stripes.add("stripe", null, scale.from, scale.to, row.top + 1, row.height + GAP - 2);
    for (const span of plan.closed[row.closed] ?? []) closed.add("closed", null, ...span, row.top, row.height + GAP, 0);
    for (const bar of scale.visible(row.behind)) drawBar(bar, row.top + GAP / 2, row.height, trips, notes, texts);
    const lane = row.height / row.lanes.length;
    row.lanes.forEach((own, index) => {
      for (const bar of scale.visible(own)) drawBar(bar, row.top + GAP / 2 + index * lane, lane, bars, notes, texts);
    });
  }
  const line = (time) => `M${scale.x(time).toFixed(1)} ${top}v${height}`;
  const due = chosen.order?.due;
  return svg(
    "svg",
    { viewBox: `0 ${top} ${scale.width} ${height}` },
    [stripes, closed].flatMap((each) => each.nodes()),
    svg("path", { class: "grid", d: [...scale.marks.keys()].map(line).join("") }),
    [trips, bars, notes].flatMap((each) => each.nodes()),
    due != null && due >= scale.from && due <= scale.to ? svg("path", { class: "due", d: line(due) }) : null,
    texts,
  );
}

function drawBar(bar, top, lane, shapes, notes, texts) {
  const { scale } = shapes;
  const [order, dim] = [bar.orders[0], isLit(bar) ? "" : " dim"];
  const add = (look, start, end) => {
    const height = lane * (THICKNESS[look] ?? 1);
    shapes.add(bar.kind + dim, order?.colour ?? null, start, end, top + (lane - height) / 2, height);
  };
  const due = bar.kind === "done" ? Math.min(...bar.orders.map((each) => each.due ?? Infinity)) : Infinity;
  const pauses = bar.pauses.filter(([start, end]) => (end - start) * scale.perTime >= 1);
  let [time, widest] = [bar.start, [0, 0]];
  for (const [start, end] of [...pauses, [bar.end, bar.end]]) {
    if (time < start || !pauses.length) add(bar.kind, time, start);
    if (start < end) add("paused", start, end);
    if (start > due && time < start) notes.add(`overdue${dim}`, null, Math.max(due, time), start, top + lane - 2, 2);
    if (scale.x(start) - scale.x(time) > widest[1]) widest = [scale.x(time), scale.x(start) - scale.x(time)];
    time = end;
  }
  if (bar.until > bar.end) notes.add(`blocked${dim}`, null, bar.end, bar.until, top, lane);
  if (bar.isGiven) notes.add(`given${dim}`, null, bar.start, bar.start, top, lane, 2.5);
  if (!order || dim || lane < 12) return;
  const count = bar.jobs.length;
  const labels = count > 1 ? [bar.jobs.join(" + "), `×${count}`] : [bar.jobs[0], order.id, order.short];
  const label = labels.find((each) => each.length * LETTER + 3 <= widest[1]);
  const place = { x: widest[0] + widest[1] / 2, y: top + lane / 2 + 4, "text-anchor": "middle" };
  if (label) texts.push(svg("text", { class: bar.kind === "wait" ? null : "on-bar", ...place }, label));
}

function drawLegend() {
  const kinds = new Set(plan.closed.length ? ["closed"] : []);
  for (const lane of rows.flatMap((row) => [row.behind, ...row.lanes])) {
    for (const bar of lane)
      kinds
        .add(bar.kind)
        .add(bar.isGiven && "given")
        .add(bar.until > bar.end && "blocked");
  }
  kinds.add(plan.orders.some((order) => order.late) && "overdue");
  const entries = Object.entries(LEGEND).filter(([kind]) => kinds.has(kind));
  return entries.map(([kind, meaning]) => {
    const height = kind === "overdue" ? 2 : 12 * (THICKNESS[kind] ?? 1);
    const shape = svg("rect", { class: kind, y: (12 - height) / 2, width: kind === "given" ? 2.5 : 18, height });
    return html("span", {}, svg("svg", { class: "swatch", viewBox: "0 0 18 12" }, shape), meaning);
  });
}
