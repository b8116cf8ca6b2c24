// The chart on the screen: its zoom, and what a tap hits. Only the rows near the window are drawn.

const [ZOOM, TAP, MOST_ZOOM] = [2, 6, 1e6];
const view = { from: 0, to: plan.end, scale: null, shown: [], isDue: false };

function rowsNearTheWindow() {
  const above = -$("bars").getBoundingClientRect().top;
  return rows.filter((row) => row.top + row.height > above - innerHeight && row.top < above + 2 * innerHeight);
}

function showChart() {
  view.scale = new Scale(view.from, view.to, Math.max(margin + 100, $("bars").clientWidth));
  view.shown = rowsNearTheWindow();
  $("span").textContent = span(view.from, view.to);
  $("axis").replaceChildren(drawAxis(view.scale));
  $("bars").replaceChildren(...(view.shown.length ? [drawRows(view.shown, view.scale)] : []));
  if (view.shown.length) $("bars").firstChild.style.top = `${view.shown[0].top}px`;
}

function showChartSoon() {
  if (view.isDue) return;
  view.isDue = true;
  requestAnimationFrame(() => {
    view.isDue = false;
    showChart();
  });
}

function look(from, length) {
  length = Math.min(plan.end, Math.max(length, plan.end / MOST_ZOOM, 0.01));
  view.from = Math.max(0, Math.min(from, plan.end - length));
  view.to = view.from + length;
  showChartSoon();
}

const pan = (share) => look(view.from + share * (view.to - view.from), view.to - view.from);

function zoom(factor, around = (view.from + view.to) / 2) {
  look(around - (around - view.from) / factor, (view.to - view.from) / factor);
}

/** With a resource, its row comes to the top. */
function showInChart(start, end, resource, room = 0.05) {
  look(start - room * (end - start), (1 + 2 * room) * (end - start) || plan.end / 100);
  const above = $("ruler").offsetHeight + document.querySelector("nav").offsetHeight;
  const top = rows.find((row) => row.resource === resource)?.top ?? 0;
  scrollBy(0, $("bars").getBoundingClientRect().top + top - above);
}

function hit(event) {
  const box = $("bars").getBoundingClientRect();
  const [x, y] = [event.clientX - box.left, event.clientY - box.top];
  const row = view.shown.find((each) => y >= each.top && y < each.top + each.height + GAP);
  if (!row || x < margin) return { row, isName: true };
  const time = view.scale.time(x);
  const lane = row.lanes[Math.floor(((y - row.top) / (row.height + GAP)) * row.lanes.length)];
  const distance = (bar) => Math.max(0, bar.start - time, time - bar.until) * view.scale.perTime;
  const near = [...view.scale.within(lane), ...view.scale.within(row.behind)].filter((bar) => distance(bar) <= TAP);
  const closed = plan.closed[row.closed]?.find(([start, end]) => start <= time && time < end);
  return { row, bar: near.sort((a, b) => distance(a) - distance(b))[0], closed };
}

function tipOf({ row, bar, closed }) {
  if (bar) return `${[bar.jobs.join(" + "), bar.what].filter(Boolean).join(", ")}: ${span(bar.start, bar.end)}`;
  return closed ? `${row.name} closed: ${span(...closed)}` : "";
}

function followPointers() {
  const [bars, down] = [$("bars"), new Map()];
  const timeUnder = (x) => view.scale.time(x - bars.getBoundingClientRect().left);
  let dragged = 0;
  bars.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    dragged = down.size ? Infinity : 0;
    down.set(event.pointerId, event.clientX);
    bars.setPointerCapture(event.pointerId);
  });
  bars.addEventListener("pointermove", (event) => {
    const [last, x] = [down.get(event.pointerId), event.clientX];
    if (last == null) return void (bars.title = tipOf(hit(event)));
    if (!dragged && Math.abs(x - last) < TAP) return;
    const other = [...down].find(([id]) => id !== event.pointerId)?.[1];
    if (other == null) pan((last - x) / (view.scale.width - margin));
    else zoom((Math.abs(x - other) + TAP) / (Math.abs(last - other) + TAP), timeUnder(other));
    dragged = Infinity;
    down.set(event.pointerId, x);
  });
  bars.addEventListener("pointercancel", (event) => down.delete(event.pointerId));
  bars.addEventListener("pointerup", (event) => down.delete(event.pointerId));
  bars.addEventListener("click", (event) => {
    if (dragged) return;
    const target = hit(event);
    if (target.isName) openList(target.row?.resource);
    else choose(target.bar?.orders[0], tipOf(target), target.row.resource);
  });
  const onWheel = (event) => {
    if (event.ctrlKey || event.metaKey) zoom(Math.exp(-event.deltaY / 200), timeUnder(event.clientX));
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(event.deltaX / view.scale.width);
    else return;
    event.preventDefault();
  };
  bars.addEventListener("wheel", onWheel, { passive: false });
}

function startChart() {
  const controls = [
    ["earlier", "ArrowLeft", () => pan(-0.5)],
    ["later", "ArrowRight", () => pan(0.5)],
    ["zoom-in", "+", () => zoom(ZOOM)],
    ["zoom-out", "-", () => zoom(1 / ZOOM)],
    ["zoom-all", "0", () => look(0, plan.end)],
  ];
  for (const [id, key, act] of controls) {
    $(id).addEventListener("click", act);
    $("chart").addEventListener("keydown", (event) => event.key === key && !event.ctrlKey && !event.metaKey && act());
  }
  followPointers();
  $("bars").style.height = `${chartHeight}px`;
  $("legend").append(...drawLegend());
  new ResizeObserver(() => $("bars").clientWidth === view.scale.width || showChartSoon()).observe($("bars"));
  addEventListener("resize", showChartSoon);
  addEventListener("scroll", () => {
    const near = rowsNearTheWindow();
    if (near[0] !== view.shown[0] || near.length !== view.shown.length) showChartSoon();
  });
}
