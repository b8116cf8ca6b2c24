// Takes the server's updates, and hands each section to the panels that show it.

import { Clock } from "./clock.js";
import { Controls } from "./controls.js";
import { byId, setText } from "./dom.js";
import { showFigures } from "./figures.js";
import { Finder } from "./finder.js";
import { clockFace, usePlant } from "./format.js";
import { Gantt } from "./gantt.js";
import { showLog } from "./log.js";
import { FloorMap } from "./map.js";
import { Orders } from "./orders.js";
import { outlookOf } from "./outlook.js";
import { Revisions } from "./revisions.js";
import { showSearches } from "./searches.js";
import { showStatus } from "./status.js";

const [RETRY, FRAME] = [1000, 30]; // milliseconds

// The last of each section: status, plant, floor, story, chart and closed.
const known = {};
let clock = new Clock();
let drawnAt = 0;

const controls = new Controls(known);
const map = new FloorMap(controls);
const finder = new Finder((isJobSought, isOrderSought) => {
  gantt.narrow(isJobSought);
  orders.narrow(isOrderSought);
});
const find = (name) => finder.find(name);
const gantt = new Gantt(controls, find);
const orders = new Orders(find);
const revisions = new Revisions(find, (revision) => {
  gantt.mark(revision?.changes ?? []);
  drawSearches();
});

function drawSearches() {
  if (!known.story) return;
  showSearches(revisions.all, revisions.shown, [known.chart.since, known.floor.now], outlookOf(known, revisions.all));
}

function begin(plant) {
  usePlant(plant);
  clock = new Clock();
  document.title = `${plant.name} · retakt`;
  setText(byId("plant-name"), plant.name);
  document.querySelector("main").hidden = false;
  document.querySelector("main").classList.toggle("no-transport", !plant.vehicles.length);
  for (const panel of [controls, map, gantt, revisions]) panel.begin(plant);
}

function take(update) {
  Object.assign(known, update);
  if (update.plant) begin(update.plant);
  if (update.status || update.chart) showStatus(known);
  if (update.status || update.plant) {
    controls.show();
    clock.rate = known.status.rate;
  }
  if (update.floor) {
    clock.set(known.floor.now);
    map.show(known.floor);
  }
  if (update.done || update.chart || update.closed) gantt.show(known, update.done);
  if (update.story) {
    revisions.show(known.story);
    showLog(known.story);
  }
  if (update.chart) {
    orders.show(known.chart);
    finder.show(known.chart);
    drawSearches();
  }
  if (known.plant) {
    catchUp();
    move();
  }
}

function catchUp() {
  gantt.advance(known.floor.now);
  showFigures(known, revisions.all, gantt.busiest);
}

function move() {
  const time = clock.read();
  setText(byId("clock"), clockFace(time));
  map.move(time);
  gantt.move(time);
  drawnAt = performance.now();
}

function animate() {
  if (known.plant && clock.rate && performance.now() - drawnAt > FRAME) move();
  requestAnimationFrame(animate);
}

// A browser gives up on a stream after some kinds of failure, so each attempt has a new one.
function connect() {
  const stream = new EventSource("events");
  stream.onmessage = (message) => take(JSON.parse(message.data));
  stream.onerror = () => {
    stream.close();
    take({ status: { phase: "no-server", rate: 0 } });
    setTimeout(connect, RETRY);
  };
}

new ResizeObserver(drawSearches).observe(byId("searches"));
setInterval(() => known.plant && catchUp(), RETRY); // the chart may have passed over the clock's last step
connect();
animate();
