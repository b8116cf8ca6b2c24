// A station on the map: its state, what it works on, its buffers, and for a cell its machines and its crane.

import { addTip, setAttribute, setText, svg } from "./dom.js";
import { colourOf, counted, moment } from "./format.js";
import { shortened } from "./names.js";

const [HEIGHT, LINE, EDGE] = [60, 18, 7];
// More places than these are given as a number.
const MOST_PLACES = 3;
const STATES = {
  working: "Working",
  setup: "Being set up",
  blocked: "Blocked: a finished part waits on it",
  ready: "A part is on it, and not yet worked on",
  paused: "Its work is paused, for another resource or a broken unit",
  closed: "Closed",
  maintenance: "In maintenance",
  idle: "Idle",
};

export function outageText(floor, device) {
  const outage = floor.down.find(([name]) => name === device);
  return outage && (outage[1] === null ? "Down, with no estimate" : `Down until about ${moment(outage[1])}`);
}

const listed = ({ count, names }) =>
  names.join(", ") + (count > names.length ? ` and ${count - names.length} more` : "");

export class Station {
  #facts;
  #floor;
  #hosts;
  #jobs;
  #content = svg("g");
  #progress = svg("rect", { class: "progress", x: 4, y: HEIGHT - 5, height: 3, width: 0, rx: 1.5 });
  #machines = [];
  #drawn = "";

  // `stations` are the names of all.
  constructor(facts, controls, hasTransport, stations) {
    const [x, y, width, height] = facts.box;
    this.#facts = { ...facts, width, hasTransport };
    this.element = svg(
      "g",
      { transform: `translate(${x} ${y})` },
      svg("rect", { class: "frame", width, height, rx: 6 }),
      svg("text", { class: "name", x: EDGE, y: 17 }, shortened(facts.name, 13, stations)),
      this.#content,
      this.#progress,
    );
    addTip(this.element, () => this.#describe(facts.name));
    if (facts.kind !== "store") controls.attach(this.element, facts.name, () => this.#describe(facts.name));
    for (const [index, name] of (facts.machines ?? []).entries()) {
      const job = svg("text", { class: "small end", x: width - EDGE, y: 13 });
      const element = svg(
        "g",
        { transform: `translate(0 ${HEIGHT + LINE * index})` },
        svg("rect", { class: "line", x: 3, width: width - 6, height: LINE - 1, rx: 3 }),
        svg("circle", { class: "lamp", cx: EDGE + 3, cy: 9, r: 3.5 }),
        svg("text", { x: EDGE + 10, y: 13 }, shortened(name, 8, facts.machines)),
        job,
      );
      addTip(element, () => this.#describe(name));
      controls.attach(element, name, () => this.#describe(name));
      this.#machines.push({ name, element, job });
      this.element.append(element);
    }
  }

  // `jobs` are the names of all that are on a station.
  show(floor, hosts, jobs) {
    [this.#floor, this.#hosts, this.#jobs] = [floor, hosts, jobs];
    const host = hosts.get(this.#facts.name);
    setAttribute(this.element, "class", host.state ?? "store");
    for (const { name, element, job } of this.#machines) {
      setAttribute(element, "class", hosts.get(name).state);
      setText(job, shortened(hosts.get(name).jobs.names[0] ?? "", 6, jobs));
    }
    const gist = JSON.stringify({ ...host, span: null, label: host.state && this.#jobLabel(host) });
    if (gist === this.#drawn) return;
    this.#drawn = gist;
    this.#content.replaceChildren(...(host.state ? this.#drawHost(host) : this.#drawStore(host)));
  }

  move(time) {
    const [start, end] = this.#hosts?.get(this.#facts.name).span || [Infinity, Infinity];
    const share = time <= start ? 0 : Math.min(1, (time - start) / Math.max(end - start, 0.001));
    setAttribute(this.#progress, "width", Math.round(share * (this.#facts.width - 8)));
  }

  #drawStore({ waiting, done }) {
    const lines = [waiting && `${waiting.count} waiting`, done !== null && `${done} complete`].filter(Boolean);
    return lines.map((line, index) => svg("text", { x: EDGE, y: 35 + 16 * index }, line));
  }

  // The usual state needs no word, which leaves room for the job's name.
  #isUsual({ state, jobs }) {
    return state === "working" && this.#facts.capacity === 1 && jobs.count > 0;
  }

  #jobLabel(host) {
    const room = this.#isUsual(host) ? 12 : Math.max(3, 12 - host.state.length);
    return shortened(host.jobs.names[0] ?? "", room, this.#jobs);
  }

  #drawHost(host) {
    const { state, jobs, input, output, crane, unitsDown } = host;
    const { width, capacity, hasTransport, machines } = this.#facts;
    const parts = this.#isUsual(host) ? [] : [svg("text", { class: "state end", x: width - EDGE, y: 34 }, state)];
    if (unitsDown) parts.push(svg("text", { class: "units-down end", x: width - EDGE, y: 17 }, `${unitsDown} down`));
    if (capacity > 1) {
      parts.push(...places(jobs, capacity, EDGE, 34));
    } else if (jobs.count) {
      parts.push(...places(jobs, 1, EDGE, 34), svg("text", { x: EDGE + 12, y: 34 }, this.#jobLabel(host)));
    }
    if (hasTransport && this.#facts.node !== null) {
      parts.push(
        svg("text", { class: "small", x: EDGE, y: 50 }, "in"),
        ...places(input, this.#facts.input, EDGE + 14, 50),
      );
    }
    if (!hasTransport || this.#facts.node !== null) {
      const x = hasTransport ? 59 : EDGE;
      parts.push(svg("text", { class: "small", x, y: 50 }, "out"), ...places(output, this.#facts.output, x + 22, 50));
    }
    if (crane) {
      const y = HEIGHT + LINE * this.#machines.length + 13;
      parts.push(svg("text", { class: "small", x: EDGE, y }, `crane: ${shortened(crane.at, 6, machines)}`));
      parts.push(...places({ count: crane.holds.length, names: crane.holds }, this.#facts.grippers, 81, y));
    }
    return parts;
  }

  #describe(name) {
    const { state, jobs, input, output, crane, waiting, done, unitsDown } = this.#hosts.get(name);
    if (!state)
      return [
        name,
        waiting?.count && `Waiting: ${listed(waiting)}`,
        done !== null && `${counted(done, "job")} complete`,
      ];
    const room = (size) => (size == null ? "" : ` (room for ${size})`);
    return [
      name,
      outageText(this.#floor, name) ?? STATES[state],
      unitsDown && `${counted(unitsDown, "unit")} down`,
      jobs.count && `${crane ? "In its slots" : "On it"}: ${listed(jobs)}`,
      input.count && `Input buffer${room(this.#facts.input)}: ${listed(input)}`,
      output.count && `Output buffer${room(this.#facts.output)}: ${listed(output)}`,
      crane &&
        `The crane is at ${crane.at}${crane.holds.length ? `, with a piece of ${crane.holds.join(" and of ")}` : ""}`,
    ];
  }
}

// A square for each place, in the colour of the job that is there. A `size` of null is unlimited.
function places({ count, names }, size, x, baseline) {
  if (size === 0) return [svg("text", { class: "small", x, y: baseline }, "–")];
  if (size === null || size > MOST_PLACES) {
    return [
      svg("text", { class: count ? "" : "small", x, y: baseline }, size === null ? `${count}` : `${count}/${size}`),
    ];
  }
  return Array.from({ length: size }, (_, index) => {
    const look = names[index] ? { fill: colourOf(names[index]) } : { class: "place" };
    return svg("rect", { x: x + 11 * index, y: baseline - 9, width: 9, height: 9, rx: 1.5, ...look });
  });
}
