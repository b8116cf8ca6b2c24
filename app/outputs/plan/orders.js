// The table of orders, the changes from an earlier plan, and the details of one order.

const byText = new Intl.Collator("en", { numeric: true }).compare;
const COLUMNS = {
  Order: (a, b) => byText(a.id, b.id),
  Part: (a, b) => byText(a.part, b.part),
  Quantity: (a, b) => a.quantity - b.quantity,
  Complete: (a, b) => a.complete - b.complete,
  Due: (a, b) => (a.due ?? Number.MAX_VALUE) - (b.due ?? Number.MAX_VALUE),
  Lateness: (a, b) => b.rank - a.rank,
};
const sorting = { column: "Lateness", sign: -1 };

const orderLink = (id, text = id) => (orders.has(id) ? link(text, () => choose(orders.get(id))) : text);
const listLink = (name) => (lists.has(name) ? link(name, () => openList(name)) : name);
const foundOrders = () => plan.orders.filter((order) => matches(order.id, order.part, ...order.resources));

function orderTable(most) {
  const headings = Object.keys(COLUMNS).map((column) => {
    const sort = () => {
      Object.assign(sorting, { column, sign: column === sorting.column ? -sorting.sign : 1 });
      showOrders();
    };
    const direction = column !== sorting.column ? null : sorting.sign > 0 ? "ascending" : "descending";
    const style = column === "Quantity" ? "figure" : null;
    return html("th", { "aria-sort": direction, class: style }, html("button", { click: sort }, column));
  });
  const toRow = (order) => {
    const swatch = html("span", { class: "swatch", style: `background: ${order.colour}` });
    return html(
      "tr",
      { "data-order": order.id, class: order === chosen.order ? "chosen" : null, click: () => choose(order) },
      cell([swatch, html("button", { class: "link" }, order.id)]),
      cell(order.part),
      cell(order.quantity, "figure"),
      cell(order.completeText, "time"),
      cell(order.dueText, "time"),
      cell(order.lateness, order.late ? "time late" : "time"),
    );
  };
  return table(
    headings,
    foundOrders().sort((a, b) => sorting.sign * COLUMNS[sorting.column](a, b)),
    toRow,
    most,
  );
}

function showOrders() {
  $("order-table").replaceChildren(orderTable());
  $("found").textContent = chosen.words.length ? `Found: ${foundOrders().length.toLocaleString("en")}.` : "";
}

function changeNodes(most) {
  const { facts, groups, moved } = plan.changes;
  const toRow = ([job, ...rest]) =>
    html(
      "tr",
      {},
      cell(orderLink(orderOf(job)?.id, job)),
      rest.map((text) => cell(text)),
    );
  const found = moved.filter((row) => matches(...row));
  return [
    html("p", {}, facts),
    ...groups.map(([name, ids]) => html("p", {}, html("b", {}, `${name}: `), listed(ids.map((id) => orderLink(id))))),
    ...(found.length ? [table(["Moved", "What", "Was on", "At", "Is on", "At"], found, toRow, most)] : []),
  ];
}

/** Shows the details of an order, or of what was tapped in a resource's row, or of both. With neither, hides them. */
function choose(order = null, tip = "", resource = null) {
  chosen.order = order;
  for (const row of $("order-table").querySelectorAll("[data-order]")) {
    row.classList.toggle("chosen", row.dataset.order === order?.id);
  }
  $("details").hidden = !order && !tip;
  $("details").replaceChildren(
    html("button", { class: "close", "aria-label": "Close", click: () => choose() }, "×"),
    ...(tip ? [html("p", {}, resource && [listLink(resource), " · "], tip)] : []),
    ...(order ? orderDetails(order) : []),
  );
  $("details").scrollTop = 0;
  showChartSoon();
}

function orderDetails(order) {
  const bars = rows.flatMap((row) => row.lanes.flat()).filter((bar) => bar.orders.includes(order));
  const topmost = bars[0]?.row.resource;
  bars.sort((a, b) => a.start - b.start);
  const causeRow = ([time, kind, resource, behind]) => {
    const cells = [kind, resource && listLink(resource), listed(behind.map((id) => orderLink(id)))];
    return html(
      "tr",
      {},
      cell(time, "time"),
      cells.map((each) => cell(each)),
    );
  };
  const barRow = (bar) => {
    const when = link(span(bar.start, bar.end), () => showInChart(bar.start, bar.end, bar.row.resource, 1));
    return html("tr", {}, cell(listLink(bar.row.resource ?? bar.row.name)), cell(bar.what), cell(when));
  };
  const steps = html("details", {}, html("summary", {}, "Its steps"));
  steps.addEventListener("toggle", () => steps.append(table(["On", "What", "When"], bars, barRow)), { once: true });
  const due =
    order.due == null
      ? []
      : [`, due ${order.dueText}: `, html("b", { class: order.late ? "late" : null }, order.lateness)];
  return [
    html("h3", {}, `${order.id}: ${order.quantity} × ${order.part}`),
    html("p", {}, `Complete ${order.completeText}`, due),
    html(
      "p",
      {},
      link("Show in the chart", () => showInChart(bars[0]?.start ?? 0, order.complete, topmost)),
    ),
    order.causes
      ? table(["Time", "Cause", "Resource", "Behind"], order.causes, causeRow)
      : html("p", { class: "hint" }, "retakt explain tells why it ends then."),
    steps,
  ];
}
