// The key figures. Each is a title, a number, a detail, and perhaps a tone.

import { byId, html } from "./dom.js";
import { counted, number, objectiveName, objectiveValue, percent, span } from "./format.js";

let drawn = "";

function outlook({ status, floor }, revisions) {
  const plan = revisions.at(-1)?.plan;
  if (!plan) return ["Plan", "–", "none heard yet"];
  const { objective, value, lower_bound: bound } = plan;
  const [name, first] = [objectiveName(objective), revisions[0]];
  if (status.phase === "ended") {
    const planned =
      first.trigger.trigger === "start" ? `first plan: ${objectiveValue(objective, first.plan.value)}` : "";
    return [`Final ${name}`, objectiveValue(objective, floor.totals[objective]), planned];
  }
  const held = revisions.at(-1).held.length;
  const gap = value < 2 * bound ? `at most ${Math.ceil(100 * (value / bound - 1))}% above the best` : "";
  const quality = value <= bound ? "no plan from here is better" : gap;
  return [`Planned ${name}`, objectiveValue(objective, value), held ? `without ${counted(held, "job")}` : quality];
}

function lateness({ floor, chart }) {
  const late = chart.jobs.filter(([, , due, completion]) => due !== null && (completion === null || completion > due));
  const hasPlan = chart.jobs.some(([, , , completion]) => completion !== null);
  const names = hasPlan ? late.map(([job]) => job) : [];
  const detail = `tardiness so far: ${span(floor.totals.tardiness)}`;
  return [
    "Open jobs heading late",
    number(names.length),
    detail,
    names.length ? "warning" : "",
    names.slice(0, 40).join(", "),
  ];
}

export function showFigures(known, revisions, busiest) {
  const { floor } = known;
  const answers = revisions.filter(({ trigger }) => trigger.trigger !== "start");
  const taken = known.story.decisions.filter(({ accepted, plan }) => accepted && plan.trigger !== "start");
  const down = [...floor.down.map(([name]) => name), ...floor.unitsDown.map(([name]) => `a unit of ${name}`)];
  const figures = [
    outlook(known, revisions),
    [
      "Jobs complete",
      `${number(floor.completed)} of ${number(floor.completed + floor.open)}`,
      `${number(floor.underway)} under way`,
    ],
    lateness(known),
    ["Busiest", busiest?.name ?? "–", busiest ? `at work ${percent(Math.min(1, busiest.busy))} of the time` : ""],
    ["Down", number(down.length), down.join(", ") || "all in order", down.length ? "bad" : "", down.join(", ")],
    [
      "Revisions",
      number(taken.length),
      answers.length ? `last answered within ${answers.at(-1).first.seconds.toFixed(2)} s` : "",
    ],
  ];
  if (drawn === (drawn = JSON.stringify(figures))) return;
  byId("figures").replaceChildren(
    ...figures.map(([title, figure, detail, tone = "", more = ""]) =>
      html(
        "div",
        { title: more },
        html("dt", {}, title),
        html("dd", { class: `number ${tone}` }, figure),
        html("dd", { class: "detail" }, detail || "\u00a0"),
      ),
    ),
  );
}
