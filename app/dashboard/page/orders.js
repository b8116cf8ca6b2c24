// Each order with its due date, and when it was or should be complete.

import { byId, html, setText } from "./dom.js";
import { colourOf, counted, dueDate, duration, moment, number, orderOf } from "./format.js";

const MOST_LISTED = 500;
const BY_NAME = new Intl.Collator("en", { numeric: true });
// The heading of each, what it sorts by, and whether it begins with the greatest.
const COLUMNS = [
  ["Order", ({ name }) => name],
  ["Done", ({ done, jobs }) => done / jobs],
  ["Due", ({ due }) => due ?? Infinity],
  ["Complete", ({ complete }) => complete],
  ["Late by", ({ late }) => late, true],
];

// A job with no way forward is never complete. Of an order's due dates, that of its latest job counts.
function gather(jobs) {
  const orders = new Map();
  for (const [job, part, due, completion, isDone] of jobs) {
    const name = orderOf(job);
    if (!orders.has(name)) orders.set(name, { name, job, part, jobs: 0, done: 0, due, complete: 0, late: -Infinity });
    const [order, complete] = [orders.get(name), completion ?? Infinity];
    [order.jobs, order.done, order.complete] = [order.jobs + 1, order.done + isDone, Math.max(order.complete, complete)];
    if (due !== null && complete - due > order.late) [order.due, order.late] = [due, complete - due];
  }
  return [...orders.values()];
}

export class Orders {
  #onOrder;
  #orders = [];
  #hasPlan = false;
  #isSought = null;
  #column = COLUMNS.at(-1);
  #isDescending = true;
  #drawn = "";

  constructor(onOrder) {
    this.#onOrder = onOrder;
    const headings = COLUMNS.map((column) => {
      const button = html("button", { type: "button" }, column[0]);
      button.onclick = () => this.#sortBy(column);
      return html("th", { scope: "col" }, button);
    });
    byId("order-headings").replaceChildren(...headings);
  }

  show({ jobs, hasPlan }) {
    [this.#orders, this.#hasPlan] = [gather(jobs), hasPlan];
    for (const order of this.#orders) order.isLate = hasPlan && (order.late > 0 || order.complete === Infinity);
    const late = this.#orders.filter((order) => order.isLate).length;
    setText(byId("order-count"), `${number(late)} late of ${counted(this.#orders.length, "order")}`);
    this.#draw();
  }

  narrow(isSought) {
    this.#isSought = isSought;
    this.#draw();
  }

  #sortBy(column) {
    [this.#column, this.#isDescending] = [column, column === this.#column ? !this.#isDescending : Boolean(column[2])];
    this.#draw();
  }

  #draw() {
    const [key, sign] = [this.#column[1], this.#isDescending ? -1 : 1];
    const compare = (a, b) => (typeof a === "string" ? BY_NAME.compare(a, b) : (a > b) - (a < b));
    const sought = this.#orders.filter(({ name }) => !this.#isSought || this.#isSought(name));
    const listed = sought
      .sort((a, b) => sign * compare(key(a), key(b)) || compare(a.name, b.name))
      .slice(0, MOST_LISTED)
      .map((order) => [order, this.#cells(order)]);
    for (const [index, heading] of [...byId("order-headings").children].entries()) {
      heading.ariaSort = COLUMNS[index] !== this.#column ? null : this.#isDescending ? "descending" : "ascending";
    }
    const rest = sought.length - listed.length;
    setText(byId("order-rest"), rest ? `${number(rest)} more are not listed. Sort or search for them.` : "");
    const gist = JSON.stringify(listed.map(([{ job }, cells]) => [job, colourOf(job), cells]));
    if (gist === this.#drawn) return;
    this.#drawn = gist;
    byId("order-rows").replaceChildren(...listed.map(([order, cells]) => this.#row(order, cells)));
  }

  #cells({ part, jobs, done, due, complete, late }) {
    const isKnown = complete < Infinity;
    const end = isKnown ? moment(complete) : this.#hasPlan ? "not in sight" : "";
    const lateness = !isKnown || due === null ? "" : late > 0 ? duration(late) : "on time";
    return [part, `${done} of ${jobs}`, due === null ? "" : dueDate(due), end, lateness];
  }

  #row({ name, job, jobs, done, isLate }, [part, ...cells]) {
    const swatch = html("span", { class: "swatch" });
    swatch.style.background = colourOf(job);
    const row = html(
      "tr",
      { class: `${isLate ? "late" : ""} ${done < jobs ? "expected" : ""}` },
      html("th", { scope: "row", title: part }, swatch, name),
      ...cells.map((text) => html("td", {}, text)),
    );
    row.onclick = () => this.#onOrder(name);
    return row;
  }
}
