// What the user can do to the emulated plant.

import { byId, html, setText } from "./dom.js";
import { moment, number, objectiveName, roundUp } from "./format.js";

const SPEEDS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10000];

export class Controls {
  #known;
  #device = null;
  #handles = new Map();

  constructor(known) {
    this.#known = known;
    byId("pause").onclick = () => this.#setPace({ paused: known.status.phase !== "paused" });
    byId("speed").onchange = (event) => this.#setPace({ speed: Number(event.target.value) });
    byId("rush").onclick = () => this.#askForOrder();
    this.#onSubmit(byId("device-dialog"), ({ duration, announced }) =>
      byId("break-fields").hidden
        ? { type: "repair", device: this.#device }
        : { type: "breakdown", device: this.#device, duration: duration.valueAsNumber, announced: announced.checked },
    );
    this.#onSubmit(byId("rush-dialog"), ({ part, quantity, due, weight }) => ({
      type: "order",
      part: part.value,
      quantity: quantity.valueAsNumber,
      due_in: due.value === "" ? null : due.valueAsNumber,
      weight: weight.valueAsNumber,
    }));
  }

  begin(plant) {
    this.#handles.clear();
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
    for (const unit of document.querySelectorAll("dialog .unit")) setText(unit, plant.unit);
    const targets = plant.hasZones
      ? "a machine, vehicle or zone"
      : plant.vehicles.length
        ? "a machine or vehicle"
        : null;
    setText(byId("floor-hint"), targets ? `Click ${targets} to break it` : "Click to break");
    const usual = Math.max(plant.usualOperation, 0.001);
    byId("device-dialog").querySelector("form").elements.duration.value = roundUp(3 * usual);
    const { part, due } = byId("rush-dialog").querySelector("form").elements;
    part.replaceChildren(...plant.parts.map((name) => html("option", { value: name }, name)));
    due.value = roundUp(6 * usual);
  }

  // Makes the element a way to break and repair the device, whenever the plant can be steered. The dialog covers
  // the tip that a tap brings up, so it has the `details` of that.
  attach(element, device, details = () => []) {
    this.#handles.set(element, device);
    element.dataset.device = device;
    const open = (event) => {
      event.stopPropagation();
      event.preventDefault();
      if (this.#known.status.steerable) this.#askAbout(device, details());
    };
    element.addEventListener("click", open);
    element.addEventListener("keydown", (event) => ["Enter", " "].includes(event.key) && open(event));
  }

  show() {
    const { steerable, phase, speed } = this.#known.status;
    byId("controls").hidden = byId("floor-hint").hidden = !steerable;
    byId("speed-label").hidden = !speed;
    setText(byId("pause"), phase === "paused" ? "Resume" : "Pause");
    if (speed) {
      const speeds = [...new Set([...SPEEDS, speed, roundUp(2 * speed)])].sort((a, b) => a - b);
      byId("speed").replaceChildren(...speeds.map((each) => html("option", { value: each }, `${number(each)} ×`)));
      byId("speed").value = speed;
    }
    for (const [element, device] of this.#handles) {
      const marks = { role: "button", tabindex: 0, "aria-label": `Break or repair ${device}` };
      for (const [name, value] of Object.entries(marks)) {
        if (steerable) element.setAttribute(name, value);
        else element.removeAttribute(name);
      }
    }
  }

  #askAbout(device, [, ...details]) {
    const outage = this.#known.floor.down.find(([name]) => name === device);
    const until = outage?.[1] == null ? "with no estimate" : `and should be back at ${moment(outage[1])}`;
    this.#device = device;
    byId("break-fields").hidden = Boolean(outage);
    byId("break-fields").querySelector("input").disabled = Boolean(outage);
    setText(byId("device-title"), device);
    byId("device-details").replaceChildren(...details.filter(Boolean).map((line) => html("p", {}, line)));
    setText(byId("device-outage"), outage ? `It is down, ${until}.` : "");
    setText(byId("device-submit"), outage ? "Repair it now" : "Break it");
    this.#open(byId("device-dialog"));
    byId("device-submit").focus();
  }

  #askForOrder() {
    const objective = this.#known.story.decisions.at(-1)?.plan.objective ?? "tardiness";
    const hint = `This run minimises ${objectiveName(objective)}, so the due date and the weight do not hurry the order.`;
    setText(byId("rush-hint"), ["tardiness", "late_orders"].includes(objective) ? "" : hint);
    this.#open(byId("rush-dialog"));
  }

  #open(dialog) {
    setText(dialog.querySelector(".problem"), "");
    byId("tip").hidden = true;
    dialog.showModal();
  }

  #onSubmit(dialog, wish) {
    dialog.querySelector(".cancel").onclick = () => dialog.close();
    dialog.querySelector("form").onsubmit = async (event) => {
      event.preventDefault();
      const button = dialog.querySelector(".primary");
      button.disabled = true;
      const problem = await this.#send(wish(event.target.elements));
      button.disabled = false;
      if (problem) setText(dialog.querySelector(".problem"), problem);
      else dialog.close();
    };
  }

  async #setPace(pace) {
    const problem = await this.#send({ type: "pace", ...pace });
    if (!problem) return;
    this.show();
    setText(byId("notice"), problem);
    byId("notice").hidden = false;
  }

  // Gives the reason, if it was not done.
  async #send(wish) {
    const body = JSON.stringify({ run: this.#known.plant.run, wish });
    try {
      const response = await fetch("steer", { method: "POST", headers: { "Content-Type": "application/json" }, body });
      return response.ok ? null : `That did not work: ${await response.text()}.`;
    } catch {
      return "That did not work: the dashboard's process does not answer.";
    }
  }
}
