// The value of the best plan and the bound below it: from plan to plan, and within one search.

import { addTip, byId, setText, svg } from "./dom.js";
import { moment, number, numberTicks, objectiveName, objectiveValue, timeTicks } from "./format.js";

const [TOP, RIGHT, BOTTOM] = [6, 14, 17];

export function showSearches(revisions, shown, [since, now], outlook) {
  const describe = (when, value, { objective, lower_bound }) => [
    when,
    `${objectiveName(objective)} ${objectiveValue(objective, value)}`,
    `No plan ${objective === "makespan" ? "ends before" : "is below"} ${objectiveValue(objective, lower_bound)}`,
  ];
  // A trigger first costs what the old plan would now come to. Of the plans that answer it, the last counts.
  const plans = revisions
    .flatMap(({ at, plan, trigger, previous, kept, oldPlan }) => [
      previous && !oldPlan && [
        trigger.at,
        kept,
        null,
        [moment(trigger.at), `With the old plan: ${objectiveValue(plan.objective, kept)}`],
      ],
      [at, plan.value, plan.lower_bound, describe(moment(at), plan.value, plan)],
    ])
    .filter(Boolean)
    .sort((a, b) => a[0] - b[0]);
  if (outlook && !outlook.isAsPlanned && !outlook.without) {
    const expected = `Now expected: ${objectiveValue(outlook.plan.objective, outlook.value)}`;
    plans.push([now, outlook.value, null, [moment(now), expected]]);
  }
  const plan = shown?.plan;
  const levelsOf = plan?.objective === "makespan" ? timeTicks : numberTicks;
  // What was planned before the first work counts from then.
  const from = Math.min(now, Math.max(since, plans[0]?.[0]));
  draw(byId("over-the-run"), plans, from, now, timeTicks, levelsOf);
  const finds = (plan?.incumbents ?? []).map(([at, value]) => [
    at,
    value,
    plan.lower_bound,
    describe(`After ${number(at)} s`, value, plan),
  ]);
  draw(byId("one-search"), finds, 0, 1.15 * (finds.at(-1)?.[0] ?? 0), numberTicks, levelsOf);
  setText(byId("one-search-caption"), finds.length ? `This search (s), answered in ${plan.seconds.toFixed(2)} s` : "");
}

// A point is a time, a value, a bound if it has one, and its description.
function draw(element, points, from, until, ticksOf, levelsOf) {
  element.setAttribute("aria-label", points.at(-1)?.[3].join(", ") ?? "No plan yet");
  if (!points.length) return element.replaceChildren();
  const [width, height] = [element.clientWidth, element.clientHeight];
  const end = Math.max(until, points.at(-1)[0], from + 0.001);
  const [least, most] = [
    Math.min(...points.map((point) => point[2] ?? point[1])),
    Math.max(...points.map((point) => point[1])),
  ];
  const margin = 0.12 * (most - least) || 0.05 * most || 1;
  const [low, high] = [Math.max(0, least - margin), most + margin];
  const levels = levelsOf(low, high, Math.max(3, height / 30));
  const left = 10 + 6.2 * Math.max(1, ...levels.map(([, label]) => label.length));
  const x = (time) => left + (Math.max(0, time - from) / (end - from)) * (width - left - RIGHT);
  const y = (value) => TOP + ((high - value) / (high - low)) * (height - TOP - BOTTOM);
  const steps = (column) => {
    const corners = points.filter((point) => point[column] !== null).map((point) => [x(point[0]), y(point[column])]);
    return `${corners.map(([across, up], index) => (index ? `H${across}V${up}` : `M${across} ${up}`)).join("")}H${x(end)}`;
  };
  element.replaceChildren(
    ...levels.flatMap(([value, label]) => [
      svg("line", { class: "grid", x1: left, x2: width - RIGHT, y1: y(value), y2: y(value) }),
      svg("text", { x: left - 6, y: y(value) + 3.5, "text-anchor": "end" }, label),
    ]),
    ...ticksOf(from, end, Math.max(2, (width - left) / 48)).map(([time, label]) =>
      svg("text", { x: x(time), y: height - 3, "text-anchor": "middle" }, label),
    ),
    svg("path", { class: "bound", d: steps(2) }),
    svg("path", { class: "value", d: steps(1) }),
    ...points.slice(-60).map(([time, value, , lines]) => {
      const dot = svg("circle", { cx: x(time), cy: y(value), r: 2.5, stroke: "transparent", "stroke-width": 8 });
      addTip(dot, () => lines);
      return dot;
    }),
  );
}
