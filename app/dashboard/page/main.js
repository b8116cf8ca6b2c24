// Takes the server's updates, and hands each section to the panels that show it.

import { Clock } from "./clock.js";
import { Controls } from "./controls.js";
import { byId, setText } from "./dom.js";
import { showFigures } from "./figures.js";
import { clockFace, colourOf, useCalendar } from "./format.js";
import { Gantt } from "./gantt.js";
import { showLog } from "./log.js";
import { FloorMap } from "./map.js";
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
const gantt = new Gantt(controls);
const revisions = new Revisions(
  (job) => gantt.find(job),
  (revision) => {
    gantt.mark(revision?.changes ?? []);
    drawSearches();
  },
);

function drawSearches() {
  if (known.story) showSearches(revisions.all, revisions.shown, known.floor.now);
}

function begin({ plant, chart }) {
  useCalendar(plant);
  for (const [job] of chart.jobs) colourOf(job); // in the order of the orders
  clock = new Clock();
  document.title = `${plant.name} · retakt`;
  setText(byId("plant-name"), plant.name);
  document.querySelector("main").hidden = false;
  document.querySelector("main").classList.toggle("no-transport", !plant.vehicles.length);
  for (const panel of [controls, map, gantt, revisions]) panel.begin(plant);
}

function take(update) {
  Object.assign(known, update);
  if (update.plant) begin(update);
  if (update.status || update.plant) {
    showStatus(known.status, Boolean(known.plant));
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
  if (update.chart) drawSearches();
  if (known.plant) {
    showFigures(known, revisions.all, gantt.busiest);
    move();
  }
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
connect();
animate();
