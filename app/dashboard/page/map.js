// The floor: paths, zones, stations and vehicles.

import { addTip, byId, setAttribute, svg } from "./dom.js";
import { colourOf, percent } from "./format.js";
import { shortened } from "./names.js";
import { Station, outageText } from "./stations.js";
import { Viewport } from "./viewport.js";

const MARGIN = 10;
const DOING = { drive: "Driving", pickup: "Loading", drop: "Unloading", charge: "Charging" };
const HALTS = { closed: "Closed", maintenance: "In maintenance" };
const BATTERY = 24;

export class FloorMap {
  #controls;
  #viewport = new Viewport(byId("map"));
  #plant;
  #floor;
  #nodes = new Map();
  #segments = [];
  #stations = [];
  #vehicles = [];

  constructor(controls) {
    this.#controls = controls;
    byId("map-in").onclick = () => this.#viewport.zoomBy(1.5);
    byId("map-out").onclick = () => this.#viewport.zoomBy(1 / 1.5);
    byId("map-fit").onclick = () => this.#viewport.fit();
  }

  begin(plant) {
    const size = Math.min(1, plant.segment / 60);
    this.#plant = plant;
    this.#nodes = new Map(plant.nodes.map(([name, x, y]) => [name, this.#node(name, x, y, size)]));
    const [names, hasTransport] = [plant.stations.map(({ name }) => name), plant.vehicles.length > 0];
    this.#stations = plant.stations.map((facts) => new Station(facts, this.#controls, hasTransport, names));
    this.#vehicles = plant.vehicles.map((name, index) => this.#vehicle(name, index));
    this.#segments = plant.paths.map(([origin, target, , name]) => {
      const element = this.#line("path", this.#nodes.get(origin), this.#nodes.get(target), 7 * size);
      addTip(element, () => (outageText(this.#floor, name) ? [`Segment ${name}`, outageText(this.#floor, name)] : null));
      return { name, element };
    });
    byId("charging-key").hidden = !plant.chargers.length;
    byId("zone-key").hidden = !plant.hasZones;
    byId("map").replaceChildren(
      svg(
        "g",
        {},
        ...this.#segments.map(({ element }) => element),
        ...plant.chargers.map((name) => this.#charger(name)),
        ...plant.paths
          .filter(([, , isTwoWay]) => !isTwoWay)
          .map(([origin, target]) => this.#arrow(origin, target, size)),
        ...plant.stations
          .filter(({ node }) => node !== null)
          .map(({ node, box: [x, y, width, height] }) =>
            this.#line("tether", this.#nodes.get(node), { x: x + width / 2, y: y + height / 2 }, 1.5),
          ),
        ...[...this.#nodes.values(), ...this.#stations, ...this.#vehicles].map((each) => each.element),
      ),
    );
    this.#viewport.fit(bounds(plant));
  }

  show(floor) {
    const hosts = new Map(floor.hosts.map((host) => [host.name, host]));
    this.#floor = floor;
    const jobs = floor.hosts.flatMap((host) => host.jobs?.names ?? []);
    for (const station of this.#stations) station.show(floor, hosts, jobs);
    const down = new Set(floor.down.map(([name]) => name));
    for (const { name, element } of this.#segments) setAttribute(element, "class", down.has(name) ? "path down" : "path");
    for (const { name, ...vehicle } of this.#vehicles) {
      const { cargo, halt, doing, battery, reserve } = floor.vehicles.find((each) => each.name === name);
      const state = doing === "charge" && [null, "closed"].includes(halt) ? "charging" : halt;
      setAttribute(vehicle.element, "class", state ? `vehicle ${state}` : "vehicle");
      setAttribute(vehicle.gauge, "visibility", battery === undefined ? "hidden" : "visible");
      setAttribute(vehicle.level, "width", (BATTERY * (battery ?? 0)).toFixed(1));
      setAttribute(vehicle.level, "class", battery <= reserve + 0.1 ? "level low" : "level");
      setAttribute(vehicle.cargo, "fill", cargo ? colourOf(cargo) : "none");
      setAttribute(vehicle.cargo, "visibility", cargo ? "visible" : "hidden");
    }
  }

  move(time) {
    const holders = new Map();
    for (const station of this.#stations) station.move(time);
    for (const { name, element, lane } of this.#vehicles) {
      const [origin, target, share] = whereAt(
        this.#floor.vehicles.find((each) => each.name === name),
        time,
      );
      const [from, to] = [this.#nodes.get(origin), this.#nodes.get(target)];
      const [x, y] = [from.x + share * (to.x - from.x) + lane[0], from.y + share * (to.y - from.y) + lane[1]];
      setAttribute(element, "transform", `translate(${x.toFixed(1)} ${y.toFixed(1)})`);
      holders.set(target, name);
    }
    if (!this.#plant.hasZones) return;
    const down = new Set(this.#floor.down.map(([name]) => name));
    for (const [name, node] of this.#nodes) {
      node.holder = holders.get(name);
      setAttribute(node.element, "class", `node${node.holder ? " held" : ""}${down.has(name) ? " down" : ""}`);
    }
  }

  #node(name, x, y, size) {
    const element = svg(
      "g",
      { class: "node", transform: `translate(${x} ${y}) scale(${size})` },
      svg("circle", { class: "reach", r: 17 }),
      svg("circle", { class: "dot", r: 4.5 }),
    );
    const node = { x, y, element };
    if (this.#plant.hasZones) {
      const details = () => [
        `Zone ${name}`,
        outageText(this.#floor, name),
        node.holder ? `Held by ${node.holder}` : "Free",
      ];
      addTip(element, details);
      this.#controls.attach(element, name, details);
    }
    return node;
  }

  #charger(name) {
    const { x, y } = this.#nodes.get(name);
    const element = svg("path", { class: "charger", d: `M${x + 26} ${y - 20}l-8 11h5l-2 8 8-11h-5z` });
    addTip(element, () => [`Charger at ${name}`]);
    return element;
  }

  #vehicle(name, index) {
    const label = shortened(name, 6, this.#plant.vehicles);
    const width = 12 + 7.5 * [...label].length;
    const cargo = svg("rect", { class: "cargo", x: -10, y: -20, width: 20, height: 12, rx: 2 });
    const body = svg("rect", { class: "body", x: -width / 2, y: -10, width, height: 20, rx: 6 });
    const bar = { x: -BATTERY / 2, y: 11, width: BATTERY, height: 5 };
    const level = svg("rect", bar);
    const gauge = svg("g", {}, svg("rect", { class: "battery", ...bar }), level);
    const element = svg("g", {}, cargo, body, gauge, svg("text", { y: 4 }, label));
    const details = () => {
      const { at, cargo: job, boundFor, doing, halt, battery } = this.#floor.vehicles.find((each) => each.name === name);
      const activity = `${DOING[doing] ?? "Waiting"} ${doing === "drive" ? "to" : "at"} ${at}`;
      return [
        name,
        outageText(this.#floor, name) ?? activity,
        HALTS[halt],
        job ? `Takes ${job} to ${boundFor}` : "Empty",
        battery !== undefined && `Battery: ${percent(battery)}`,
      ];
    };
    addTip(element, details);
    this.#controls.attach(element, name, details);
    // Without zones, several may be in one place.
    const columns = Math.min(3, this.#plant.vehicles.length);
    const lane = this.#plant.hasZones
      ? [0, 0]
      : [40 * ((index % columns) - (columns - 1) / 2), 13 * (Math.floor(index / 3) % 3)];
    return { name, element, cargo, gauge, level, lane };
  }

  #line(kind, from, to, width) {
    return svg("line", { class: kind, x1: from.x, y1: from.y, x2: to.x, y2: to.y, "stroke-width": width });
  }

  #arrow(origin, target, size) {
    const [from, to] = [this.#nodes.get(origin), this.#nodes.get(target)];
    const angle = (Math.atan2(to.y - from.y, to.x - from.x) * 180) / Math.PI;
    const transform = `translate(${0.45 * from.x + 0.55 * to.x} ${0.45 * from.y + 0.55 * to.y}) rotate(${angle}) scale(${size})`;
    return svg("path", { class: "arrow", d: "M-5 -6L7 0L-5 6Z", transform });
  }
}

// The two nodes that a vehicle is between, and how far it has got. It holds the second.
function whereAt({ at, moves, stopped }, time) {
  const then = Math.min(time, stopped ?? time);
  const move = moves.findLast(([, , start]) => start <= then);
  if (!move) return moves.length ? [moves[0][0], moves[0][0], 1] : [at, at, 1];
  const [origin, target, start, end] = move;
  return [origin, target, then >= end ? 1 : (then - start) / (end - start)];
}

function bounds({ nodes, stations }) {
  const boxes = [...stations.map(({ box }) => box), ...nodes.map(([, x, y]) => [x - 22, y - 20, 44, 40])];
  const [left, top] = [0, 1].map((axis) => Math.min(...boxes.map((box) => box[axis])) - MARGIN);
  const [right, bottom] = [0, 1].map((axis) => Math.max(...boxes.map((box) => box[axis] + box[axis + 2])) + MARGIN);
  return { x: left, y: top, width: right - left, height: bottom - top };
}
