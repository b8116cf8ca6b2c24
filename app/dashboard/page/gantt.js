// The schedule: what is done, what runs and what is planned, on a time axis that can be zoomed and dragged.

import { addTip, byId, html, onDrag, setText } from "./dom.js";
import { counted, dueDate, duration, moment, number, percent, timeTicks } from "./format.js";
import { shortened } from "./names.js";
import { boxOf, paint, placeOf } from "./painter.js";
import { changeText } from "./revisions.js";
import { arrange, barOf, busyShare, jobsOf } from "./rows.js";

const [LEAST_ROW, MOST_ROW, LONGEST_NAME] = [16, 44, 18];
// To follow the clock, it draws at most so often, in milliseconds, and for one part in so many of the time.
const [DRAW_EVERY, DRAW_SHARE] = [200, 20];
// While it follows the clock, the now-line stays between these shares of the width.
const [NOW_FROM, NOW_TO] = [0.2, 0.6];
const KINDS = {
  setup: "Setup",
  drive: "Drive",
  pickup: "Loading",
  drop: "Unloading",
  charge: "Charging",
  swing: "Crane move",
  pick: "Pick",
  place: "Place",
};
const DOWNTIME = { down: "Down", repaired: "Was down", maintenance: "Maintenance", closed: "Closed" };

export class Gantt {
  #controls;
  #plant;
  #chart;
  #done = [];
  #rows = [];
  #labels = [];
  #changes = new Map();
  #isSought = null;
  #now = 0;
  #drawDue = 0;
  #shownTime = 0;
  #width = 1;
  // The times at both edges. They are worked out afresh while `#mode` is "fit".
  #window = [0, 1];
  #mode = "fit";

  constructor(controls, onJob) {
    const plot = byId("plot");
    this.#controls = controls;
    byId("gantt-in").onclick = () => this.#zoom(1 / 2);
    byId("gantt-out").onclick = () => this.#zoom(2);
    byId("gantt-fit").onclick = () => this.#view("fit", [0, 0]);
    byId("gantt-now").onclick = () =>
      this.#follow(Math.min(this.#length, 8 * this.#plant.usualOperation || this.#length));
    plot.onclick = (event) => onJob(this.#at(event).bar?.job ?? "");
    plot.addEventListener(
      "wheel",
      (event) => {
        if (!event.ctrlKey && !event.metaKey) return;
        event.preventDefault();
        this.#zoom(event.deltaY < 0 ? 1 / 1.3 : 1.3, this.#at(event).time);
      },
      { passive: false },
    );
    onDrag(plot, (x) =>
      this.#view(
        "free",
        this.#window.map((time) => time - (x * this.#length) / this.#width),
      ),
    );
    addTip(plot, (event) => this.#describe(this.#at(event)));
    new ResizeObserver(() => this.#draw()).observe(byId("gantt-scroll"));
    for (const query of ["(prefers-color-scheme: dark)", "print"]) matchMedia(query).onchange = () => this.#draw();
  }

  get busiest() {
    return this.#rows.reduce((most, row) => (row.busy > (most?.busy ?? 0) ? row : most), null);
  }

  begin(plant) {
    [this.#plant, this.#chart, this.#done, this.#mode, this.#window] = [plant, null, [], "fit", [0, 0]];
    const names = plant.rows.map(({ name }) => name);
    this.#labels = plant.rows.map(({ name, kind }) => {
      const text = shortened(name, LONGEST_NAME, names) + (kind === "crane" ? " (crane)" : "");
      const label = html("div", { class: kind }, html("span", { class: "name" }, text), html("span", { class: "busy" }));
      addTip(label, () => [name]);
      this.#controls.attach(label, name);
      return label;
    });
    byId("rows").replaceChildren(...this.#labels);
    byId("gantt-top").firstChild.style.width = `${byId("rows").offsetWidth}px`;
  }

  show(known, done) {
    const [chart, now] = [known.chart, known.floor.now];
    const kept = done?.afresh ? [] : this.#done.filter(({ end }) => end >= chart.since);
    this.#done = [...kept, ...(done?.bars ?? []).map(barOf("done"))];
    const bars = [...this.#done, ...chart.running.map(barOf("running")), ...chart.planned.map(barOf("planned"))];
    [this.#chart, this.#now] = [chart, now];
    this.#rows = arrange(this.#plant, bars, known);
    const operations = (stage) =>
      new Set(
        bars
          .filter((bar) => bar.stage === stage && bar.kind === "process")
          .flatMap((bar) => jobsOf(bar).map((job) => `${job} ${bar.step}`)),
      ).size;
    const counts = `${counted(operations("done"), "operation")} done, ${operations("running")} running`;
    setText(byId("gantt-count"), `${counts}, ${number(operations("planned"))} planned`);
    this.#draw();
  }

  mark(changes) {
    this.#changes = new Map(changes.map((change) => [placeOf(change), change]));
    this.#draw();
  }

  narrow(isSought) {
    this.#isSought = isSought;
    this.#draw();
  }

  // Between events, the plant says only what its clock shows.
  advance(now) {
    if (now === this.#now || performance.now() < this.#drawDue) return;
    this.#now = now;
    this.#draw();
  }

  move(time) {
    this.#shownTime = time;
    byId("now-line").style.transform = `translateX(${this.#x(time).toFixed(1)}px)`;
  }

  get #length() {
    return this.#window[1] - this.#window[0];
  }

  #x = (time) => ((time - this.#window[0]) / this.#length) * this.#width;

  #view(mode, window) {
    [this.#mode, this.#window] = [mode, window];
    this.#draw();
  }

  #follow(length) {
    this.#view("follow", this.#aroundNow(length));
  }

  #aroundNow(length) {
    const from = Math.max(this.#chart.since, this.#now - NOW_FROM * length);
    return [from, from + length];
  }

  // The `fixed` time stays where it is.
  #zoom(factor, fixed) {
    const length = Math.max(0.01, this.#length * factor);
    if (factor > 1 && length >= this.#chart.until - this.#chart.since) return this.#view("fit", [0, 0]);
    if (fixed === undefined && this.#mode !== "free") return this.#follow(length);
    const pivot = fixed ?? this.#window[0] + this.#length / 2;
    this.#view(
      "free",
      this.#window.map((time) => pivot + ((time - pivot) * length) / this.#length),
    );
  }

  #settleWindow() {
    const { since, until } = this.#chart;
    if (this.#mode === "fit") {
      // It changes only when it has to, so that bars can be compared from one revision to the next.
      const needed = Math.max(until, this.#now) - since || 10 * this.#plant.usualOperation || 1;
      const fits = this.#window[0] === since && needed < this.#length && needed > 0.75 * this.#length;
      if (!fits) this.#window = [since, since + 1.06 * needed];
    } else if (this.#mode === "follow" && this.#now > this.#window[0] + NOW_TO * this.#length) {
      this.#window = this.#aroundNow(this.#length);
    }
  }

  #draw() {
    if (!this.#chart) return;
    const began = performance.now();
    const weight = (row) => 1 + 0.6 * (row.lanes - 1);
    const share = (byId("gantt-scroll").clientHeight - 1) / this.#rows.reduce((sum, row) => sum + weight(row), 0);
    let top = 0;
    for (const [index, row] of this.#rows.entries()) {
      const label = this.#labels[index];
      [row.top, row.height] = [top, Math.floor(weight(row) * Math.min(MOST_ROW, Math.max(LEAST_ROW, share)))];
      top += row.height;
      label.style.height = `${row.height}px`;
      label.classList.toggle(
        "down",
        row.downtime.some(({ kind, unit }) => kind === "down" && !unit),
      );
      row.busy = busyShare(row, this.#chart.since, this.#now);
      setText(label.lastChild, percent(row.busy));
    }
    this.#width = byId("plot").clientWidth || 1;
    this.#settleWindow();
    const ticks = timeTicks(...this.#window, Math.max(2, this.#width / 70));
    byId("axis").replaceChildren(
      ...ticks.map(([time, text]) => {
        const label = html(
          "span",
          { class: this.#x(time) < 20 ? "first" : this.#x(time) > this.#width - 12 ? "last" : "" },
          text,
        );
        label.style.left = `${(100 * this.#x(time)) / this.#width}%`; // it then fits a printed page too
        return label;
      }),
    );
    const marks = { now: this.#now, changes: this.#changes, isSought: this.#isSought };
    paint(byId("bars"), { rows: this.#rows, x: this.#x, ticks, ...marks });
    this.move(this.#shownTime);
    this.#drawDue = began + Math.max(DRAW_EVERY, DRAW_SHARE * (performance.now() - began));
  }

  #at(event) {
    const frame = byId("plot").getBoundingClientRect();
    const [x, y] = [event.clientX - frame.x, event.clientY - frame.y];
    const row = this.#rows.find(({ top, height }) => top <= y && y < top + height);
    const time = this.#window[0] + (x / this.#width) * this.#length;
    const isLevel = (bar) =>
      row.lanes === 1 || Math.abs(y - boxOf(row, bar).top - boxOf(row, bar).height / 2) <= boxOf(row, bar).height / 2;
    const within = (slack) =>
      row?.bars.find((bar) => this.#x(bar.start) - slack <= x && x <= this.#x(bar.end) + slack && isLevel(bar));
    const closed = row?.closed.find(([start, end]) => start <= time && time <= end);
    const down =
      row?.downtime.find(({ start, end }) => start <= time && time <= (end ?? Infinity)) ??
      (closed && { device: row.name, kind: "closed", start: closed[0], end: closed[1] });
    return { time, down, bar: within(0) ?? within(2) };
  }

  #describe({ bar, down }) {
    const state = down && (down.unit ? `One unit: ${DOWNTIME[down.kind].toLowerCase()}` : DOWNTIME[down.kind]);
    const outage = down && `${state} from ${moment(down.start)}${down.end === null ? "" : ` to ${moment(down.end)}`}`;
    if (!bar) return down ? [down.device, outage] : null;
    const [, part, due, completion, isDone] = this.#chart.jobs.find(([job]) => job === bar.job) ?? [];
    const change = (bar.kind === "process" || bar.trip) && this.#changes.get(placeOf(bar));
    const what = bar.kind === "process" ? `Step ${bar.step}` : KINDS[bar.kind];
    const paused = bar.pauses.reduce((sum, [start, end]) => sum + end - start, 0);
    const late = completion !== null && completion > due ? `, and ${duration(completion - due)} late${isDone ? "" : " by this plan"}` : "";
    return [
      bar.job === null ? bar.device : `${bar.job}${part ? ` (${part})` : ""}`,
      `${what} on ${bar.device}, ${bar.stage}`,
      bar.others.length && `In one batch with ${bar.others.join(", ")}`,
      `${moment(bar.start)} to ${moment(bar.end)} (${duration(bar.end - bar.start)})`,
      paused && `Paused for ${duration(paused)} of that`,
      bar.from && `Taken over from ${bar.from}`,
      bar.to && `Handed over to ${bar.to}`,
      bar.begun && "Was running when the plan began",
      bar.fixed !== undefined && `Fixed at ${moment(bar.fixed)}`,
      due != null && `${isDone ? "Was due" : due < this.#now ? "Overdue since" : "Due at"} ${dueDate(due)}${late}`,
      change && `Revision: ${changeText(change)}`,
      outage,
    ];
  }
}
