// What the user has typed or clicked, as a test of jobs and orders.

import { byId, setText } from "./dom.js";
import { counted, orderOf } from "./format.js";

export class Finder {
  #onChange;
  #jobs = [];

  // `onChange` gets a test of jobs and one of orders, or nothing if all are to show.
  constructor(onChange) {
    this.#onChange = onChange;
    byId("find").oninput = () => this.#match();
  }

  find(text) {
    byId("find").value = text;
    this.#match();
  }

  show(chart) {
    this.#jobs = chart.jobs.map(([job]) => job);
    if (byId("find").value) this.#match();
  }

  // A whole id finds only itself, so that A#1 does not also find A#10.
  #match() {
    const text = byId("find").value.trim().toLowerCase();
    const isExactly = (job) => [job, orderOf(job)].some((name) => name.toLowerCase() === text);
    const matches = this.#jobs.some(isExactly) ? isExactly : (job) => job.toLowerCase().includes(text);
    const found = this.#jobs.filter(matches);
    const orders = new Set(found.map(orderOf));
    setText(byId("found"), text && counted(found.length, "job"));
    if (text) this.#onChange((job) => job !== null && matches(job), (order) => orders.has(order));
    else this.#onChange(null, null);
  }
}
