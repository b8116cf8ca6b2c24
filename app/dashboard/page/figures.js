// The key figures. Each is a title, a number, a detail, and perhaps a tone.

import { addTip, byId, html } from "./dom.js";
import { counted, number, objectiveName, objectiveValue, percent, span } from "./format.js";
import { shortened } from "./names.js";
import { outlookOf } from "./outlook.js";

let drawn = "";

// A figure may be cut short.
addTip(byId("figures"), ({ target }) => {
  const figure = target.closest("#figures > div");
  return figure && [...figure.children].map((line) => line.textContent.trim());
});

function objective(known, revisions) {
  const outlook = outlookOf(known, revisions);
  if (!outlook) return ["Plan", "–", "none heard yet"];
  const { plan, value, without, isAsPlanned, bound } = outlook;
  const [name, first] = [objectiveName(plan.objective), revisions[0]];
  const written = (amount) => objectiveValue(plan.objective, amount);
  const title = `${known.status.phase === "ended" ? "Final" : "Expected"} ${name}`;
  if (without) return [title, without < known.chart.jobs.length ? written(value) : "–", `without ${counted(without, "job")}`];
  if (known.status.phase === "ended") {
    return [title, written(value), first.trigger.trigger === "start" ? `first plan: ${written(first.plan.value)}` : ""];
  }
  if (!isAsPlanned) return [title, written(value), `planned: ${written(plan.value)}`, value > plan.value ? "warning" : ""];
  const gap = plan.value < 2 * bound ? `at most ${Math.ceil(100 * (plan.value / bound - 1))}% above the best` : "";
  return [title, written(value), Math.max(value, plan.value) <= bound ? "no plan from here is better" : gap];
}

function lateness({ floor, chart }) {
  const isLate = ([, , due, completion, isDone]) => !isDone && (completion === null || completion > (due ?? Infinity));
  const count = chart.hasPlan ? chart.jobs.filter(isLate).length : 0;
  const detail = `tardiness so far: ${span(floor.totals.tardiness)}`;
  return ["Open jobs heading late", number(count), detail, count ? "warning" : ""];
}

export function showFigures(known, revisions, busiest) {
  const { floor } = known;
  const answers = revisions.filter(({ trigger }) => trigger.trigger !== "start");
  const taken = known.story.decisions.filter(({ accepted, plan }) => accepted && plan.trigger !== "start");
  const down = [...floor.down.map(([name]) => name), ...floor.unitsDown.map(([name]) => `a unit of ${name}`)];
  const names = known.plant.rows.map(({ name }) => name);
  const figures = [
    objective(known, revisions),
    [
      "Jobs complete",
      `${number(floor.completed)} of ${number(floor.completed + floor.open)}`,
      `${number(floor.underway)} under way`,
    ],
    lateness(known),
    ["Busiest", busiest ? shortened(busiest.name, 14, names) : "–", busiest ? `at work ${percent(busiest.busy)} of its open time` : ""],
    ["Down", number(down.length), down.join(", ") || "all in order", down.length ? "bad" : ""],
    [
      "Revisions",
      number(taken.length),
      answers.length ? `last answered within ${answers.at(-1).first.seconds.toFixed(2)} s` : "",
    ],
  ];
  if (drawn === (drawn = JSON.stringify(figures))) return;
  byId("figures").replaceChildren(
    ...figures.map(([title, figure, detail, tone = ""]) =>
      html(
        "div",
        {},
        html("dt", {}, title),
        html("dd", { class: `number ${tone}` }, figure),
        html("dd", { class: "detail" }, detail || "\u00a0"),
      ),
    ),
  );
}
