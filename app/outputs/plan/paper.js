// What is printed: whole tables, the chart at the width of A4, and a page for each list. It follows search and zoom.

// In CSS pixels, within the margins, and below a heading.
const [PAPER_WIDTH, PAPER_HEIGHT] = [700, 930];
const [WEEKS_ACROSS, MOST_WEEKS_APART] = [4, 8];

const sheet = (style, heading, ...content) =>
  html("section", { class: style }, html("h2", {}, heading), content.flat());

/** Some weeks in view are printed one by one, and more of them as one. The row of waits is left out. */
function chartSheets() {
  const inView = plan.weeks.map((week) => [Math.max(week.start, view.from), Math.min(week.end, view.to)]);
  const weeks = inView.filter(([from, to]) => from < to);
  const isApart = weeks.length > 2 && weeks.length <= MOST_WEEKS_APART;
  const pages = [[]];
  for (const row of rows.filter((each) => each.resource != null)) {
    if (row.top + row.height - (pages.at(-1)[0] ?? row).top > PAPER_HEIGHT - AXIS) pages.push([]);
    pages.at(-1).push(row);
  }
  return (isApart ? weeks : [[view.from, view.to]]).flatMap(([from, to]) => {
    const scale = new Scale(from, to, PAPER_WIDTH);
    const legend = () => html("div", { class: "legend" }, [...$("legend").cloneNode(true).children]);
    return pages.map((own) => sheet("chart", span(from, to), legend(), drawAxis(scale), drawRows(own, scale)));
  });
}

/** The name is in the table's head, which is repeated on each page. */
function listSheet(list) {
  const whole = listTable(list, Infinity);
  const name = html("h2", {}, list.name, html("span", { class: "hint" }, ` · ${plan.name}`));
  whole.tHead.prepend(html("tr", {}, html("th", { colspan: whole.tHead.rows[0].cells.length }, name)));
  return html("section", { class: "lists" }, whole);
}

function fillPaper() {
  const parts = {
    orders: () => [
      sheet("orders", "Orders", orderTable(Infinity)),
      ...(plan.changes ? [sheet("orders", "Changes from the earlier plan", changeNodes(Infinity))] : []),
    ],
    chart: chartSheets,
    load: () => chunks(plan.weeks, WEEKS_ACROSS).map((weeks) => sheet("chart", "Load", loadTable(weeks, Infinity))),
    lists: () => plan.lists.filter((list) => listRows(list).length).map(listSheet),
    list: () => [listSheet(lists.get($("resource").value))],
  };
  const wanted = $("printed").value === "all" ? ["orders", "chart", "load", "lists"] : [$("printed").value];
  $("paper").replaceChildren(...wanted.flatMap((name) => parts[name]()));
}

function startPaper() {
  $("print").addEventListener("click", () => print());
  addEventListener("beforeprint", fillPaper);
  addEventListener("afterprint", () => $("paper").replaceChildren());
  matchMedia("print").addEventListener("change", ({ matches }) => matches && !$("paper").firstChild && fillPaper());
}
