// All that has happened other than work, the latest first.

import { byId, html } from "./dom.js";
import { counted, dueDate, duration, moment, number, objectiveName, objectiveValue } from "./format.js";

// The sentence and its tone.
export function newsText(news) {
  const { device, job, order } = news;
  const subject = news.unit ? `One unit of ${device}` : device;
  const remake = news.remake ? `, to be made again as ${news.remake}` : "";
  const repair = () =>
    news.estimate === null ? "nobody knows for how long" : `the repair should take ${duration(news.estimate)}`;
  const due = (time) => (time === null ? "with no due date" : `due at ${dueDate(time)}`);
  return {
    breakdown: () => [`${subject} breaks down; ${repair()}`, "bad"],
    repaired: () => [`${subject} is repaired`, "good"],
    maintenance: () => [
      `${device} will stop for maintenance from ${moment(news.start)} to ${moment(news.end)}`,
      "warning",
    ],
    scrap: () => [`${job} has ${counted(news.items, "item")} scrapped${remake}`, "bad"],
    failed: () => [`An operation fails on ${device}, and is redone`, "bad"],
    deviated: () => [`Off the plan: ${news.reason}`, "warning"],
    order: () => [`New order ${order.id}: ${order.quantity} × ${order.part}, ${due(order.due)}`, "warning"],
    cancel: () => [`${job} is cancelled`, "warning"],
    hold: () => [`${job} is held until ${news.until === null ? "further notice" : moment(news.until)}`, "warning"],
    release: () => [`${job} is released`, "good"],
    pin: () => [`${job} is pinned to step ${news.step}`, "warning"],
    unpin: () => [`${job} is free of its pins`, "warning"],
    change: () => [`${job} is now ${due(news.due)}, and has weight ${number(news.weight)}`, "warning"],
    refused: () => [`Refused to ${news.request} ${job}: ${news.reason}`, "warning"],
  }[news.type]();
}

function decisionText({ accepted, reason, plan, held }) {
  if (!accepted) return [`The plant refuses a plan: ${reason}`, "quiet"];
  const title = { start: "First plan", improvement: "Better plan" }[plan.trigger] ?? `Revision (${plan.trigger})`;
  const written = (value) => objectiveValue(plan.objective, value);
  const without = held.length ? ` without ${counted(held.length, "job")}` : "";
  const gain = gainText(plan, written);
  return [`${title}: ${objectiveName(plan.objective)} ${written(plan.value)}${without}${gain && `, ${gain}`}`, ""];
}

// The plan before it is no measure: the floor has moved on since, and that one may have left more jobs out.
function gainText({ trigger, value, value_before: before, old_plan: old }, written) {
  if (old === "stuck") return "with jobs that the old plan left no way forward";
  return trigger !== "start" && !old && value < before ? `against ${written(before)} with the old plan` : "";
}

export function showLog({ news, decisions }) {
  const entries = [
    ...news.map((each) => [each, newsText(each)]),
    ...decisions.map((each) => [each, decisionText(each)]),
  ];
  byId("log").replaceChildren(
    ...entries
      .sort(([a], [b]) => b.seq - a.seq)
      .map(([{ at }, [text, tone]]) =>
        html("li", {}, html("time", {}, moment(at)), html("span", { class: tone }, text)),
      ),
  );
}
