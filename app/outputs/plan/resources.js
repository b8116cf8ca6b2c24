// The load of each resource by week, and its list by shift.

const FULL = 0.9;
const lists = new Map(plan.lists.map((list) => [list.name, list]));
// A plan of less than a shift has its load in the plant's unit.
const [loadUnit, loadFactor] = plan.end * unitLength < 8 * HOUR ? [unit, 1] : ["h", unitLength / HOUR];
const amount = (time) => Math.round(10 * time * loadFactor) / 10;

function loadTable(weeks, most) {
  const toRow = ({ name, weeks: own }) => {
    const cells = weeks.map((week) => {
      const [busy, setup, open] = own[week.index];
      if (!open) return cell("closed", "hint");
      const share = Math.min(1, busy / open);
      const attributes = {
        class: share >= FULL ? "link load full" : "link load",
        style: `--share: ${100 * share}%`,
        title: `Of it setup: ${amount(setup)} ${loadUnit}`,
        click: () => showInChart(week.start, week.end, name, 0),
      };
      const text = html("span", {}, `${amount(busy)} of ${amount(open)} ${loadUnit}`);
      return cell(html("button", attributes, html("b", {}, `${Math.round(100 * share)}%`), " ", text));
    });
    return html("tr", {}, cell(listLink(name)), cells);
  };
  const found = plan.load.filter((row) => matches(row.name));
  return table(
    ["Resource", ...weeks.map((week) => html("th", { class: "time" }, week.name))],
    found.length ? found : plan.load,
    toRow,
    most,
  );
}

/** Its rows that are found and fall in the chosen days. The first of each shift has the shift's name. */
function listRows(list) {
  const [from, to] = $("day").value.split(" ").map(Number);
  return list.shifts
    .filter((shift) => from <= shift.start && shift.start < to)
    .flatMap((shift) => {
      const found = shift.rows.filter(([, , , , ...texts]) => matches(list.name, ...texts));
      return found.map((row, index) => ({ row, heading: index ? null : shift.name }));
    });
}

function listTable(list, most) {
  const headings = ["From", "To", "Job", "Part", html("th", { class: "figure" }, "Quantity"), "What", "With", "Note"];
  const toRows = ({ row: [start, end, from, to, job, part, quantity, what, others, note], heading }) => [
    heading && html("tr", { class: "shift" }, html("th", { colspan: headings.length }, heading)),
    html(
      "tr",
      {},
      cell(
        link(from, () => showInChart(start, end, list.name, 1)),
        "time",
      ),
      cell(to, "time"),
      cell(job && orderLink(orderOf(job)?.id, job)),
      cell(part),
      cell(quantity, "figure"),
      cell(what),
      cell(listed(others.map(listLink))),
      cell(note),
    ),
  ];
  return table(headings, listRows(list), toRows, most);
}

/** After a search, it turns to a list that has what was looked for. */
function showList(mayTurn = false) {
  const hasWork = (list) => list && listRows(list).length > 0;
  const other = mayTurn && !hasWork(lists.get($("resource").value)) && plan.lists.find(hasWork);
  if (other) $("resource").value = other.name;
  const list = lists.get($("resource").value);
  const nothing = chosen.words.length ? "Nothing here is found." : "No work is planned.";
  $("list").replaceChildren(hasWork(list) ? listTable(list) : html("p", { class: "hint" }, nothing));
}

function openList(name) {
  if (!lists.has(name)) return;
  $("resource").value = name;
  showList();
  $("lists").scrollIntoView();
}

function startLists() {
  const option = (period) => html("option", { value: `${period.start} ${period.end}` }, period.name);
  const weeks = plan.weeks.map((week, index) => ({ ...week, end: plan.weeks[index + 1]?.start ?? Infinity }));
  plan.weeks.forEach((week, index) => (week.index = index));
  filled(
    $("resource"),
    { change: () => showList() },
    plan.lists.map(({ name }) => html("option", { value: name }, name)),
  );
  filled($("day"), { change: () => showList() }, [
    option({ start: 0, end: Infinity, name: "All days" }),
    weeks.length > 1 ? html("optgroup", { label: "Weeks" }, weeks.map(option)) : null,
    plan.days.length > 1 ? html("optgroup", { label: "Days" }, plan.days.map(option)) : null,
  ]);
}
