// Why the plan was revised, what that was worth, and what it changed.

import { byId, html, setText } from "./dom.js";
import { colourOf, counted, duration, moment, number, objectiveName, objectiveValue } from "./format.js";
import { newsText } from "./log.js";

const [MOST_CAUSES, MOST_LISTED] = [3, 200];
const KINDS = ["new", "postponed", "rerouted", "reassigned", "resequenced"];
// Those that no event explains.
const CAUSES = {
  start: "The run begins",
  drift: "The floor has drifted from the plan's times",
  overrun: "A repair takes longer than its estimate",
  period: "The policy plans at fixed intervals",
  resync: "The controller has taken up the floor's state afresh",
};

export function changeText({ kind, device, start, was }) {
  if (kind === "postponed") return "put off, with no way forward";
  if (kind === "new") return `new, on ${device}`;
  if (kind === "rerouted" || kind === "reassigned") return was ? `${was[0]} → ${device}` : `now on ${device}`;
  const shift =
    was && start !== was[1] ? `, ${duration(Math.abs(start - was[1]))} ${start < was[1] ? "earlier" : "later"}` : "";
  return `another turn on ${device}${shift}`;
}

// The answer to one trigger may come as several plans: a quick one, better ones, and others after a refusal.
function gather({ decisions, news }) {
  const groups = [];
  for (const decision of decisions) {
    if (!groups.length || !["improvement", "refusal"].includes(decision.plan.trigger)) groups.push([]);
    groups.at(-1).push(decision);
  }
  const revisions = [];
  for (const group of groups) {
    const taken = group.filter(({ accepted }) => accepted);
    if (!taken.length) continue;
    const [previous, last, trigger] = [revisions.at(-1)?.plan, taken.at(-1), group[0].plan];
    // What came before the trigger was foreseen by the old plan, or is nothing that the policy answers.
    const causes = news.filter(({ seq, at }) => seq > (previous?.base ?? 0) && seq <= trigger.base && at >= trigger.at);
    // The floor moves on between the plans. What it loses meanwhile, the old plan would have lost too.
    const kept = taken.reduce((sum, { plan }) => sum + plan.value_before - plan.value, last.plan.value);
    const oldPlan = taken.map(({ plan }) => plan.old_plan).find(Boolean);
    revisions.push({ ...last, key: group[0].seq, trigger, first: taken[0].plan, previous, causes, kept, oldPlan });
  }
  return revisions;
}

export class Revisions {
  #onJob;
  #onShown;
  // That of the revision which the user has gone back to.
  #key = null;
  all = [];
  shown = null;

  constructor(onJob, onShown) {
    [this.#onJob, this.#onShown] = [onJob, onShown];
    byId("earlier").onclick = () => this.#step(-1);
    byId("later").onclick = () => this.#step(1);
  }

  begin() {
    this.#key = null;
  }

  show(story) {
    this.all = gather(story);
    this.#draw();
  }

  #step(by) {
    const index = this.all.indexOf(this.shown) + by;
    this.#key = index < this.all.length - 1 ? this.all[index].key : null;
    this.#draw();
    byId("revision").scrollTop = 0;
  }

  #draw() {
    const shown = (this.shown = this.all.find(({ key }) => key === this.#key) ?? this.all.at(-1) ?? null);
    const isLast = !shown || shown === this.all.at(-1);
    const title = shown?.trigger.trigger === "start" ? "First plan" : isLast ? "Last revision" : "Earlier revision";
    setText(byId("revision-title"), shown ? `${title}, at ${moment(shown.trigger.at)}` : title);
    [byId("earlier").disabled, byId("later").disabled] = [!shown || shown === this.all[0], isLast];
    const parts = shown ? [why(shown), worth(shown), ...leftOut(shown), ...this.#changes(shown)] : [];
    byId("revision").replaceChildren(
      ...(shown ? parts : [html("p", { class: "quiet" }, "No plan has been heard yet.")]),
    );
    this.#onShown(shown);
  }

  #changes({ changes, trigger }) {
    if (trigger.trigger === "start") return [];
    if (!changes) return [html("p", { class: "quiet" }, "The changes of this revision are not known here.")];
    const [operations, trips] = [false, true].map((isTrip) =>
      KINDS.map((kind) => changes.filter((each) => each.kind === kind && "trip" in each === isTrip)).filter(
        (group) => group.length,
      ),
    );
    const tally = (groups, noun) =>
      groups.map(({ length, 0: { kind } }, index) => `${index ? number(length) : counted(length, noun)} ${kind}`);
    const counts = [tally(operations, "operation"), tally(trips, "trip")].map((each) => each.join(", "));
    const rows = [...operations, ...trips]
      .flat()
      .slice(0, MOST_LISTED)
      .map((change) => {
        const swatch = html("span", { class: "swatch" });
        swatch.style.background = colourOf(change.job);
        const what = change.trip ? `trip from ${change.trip.join(" to ")}` : `step ${change.step}`;
        const cells = [[swatch, change.job], [what], [changeText(change)]];
        const row = html("tr", {}, ...cells.map((cell) => html("td", {}, ...cell)));
        row.onclick = () => this.#onJob(change.job);
        return row;
      });
    const summary = counts.filter(Boolean).join("; ") || "All work keeps its place and its turn";
    const rest = changes.length > MOST_LISTED ? `. The first ${MOST_LISTED} are listed` : "";
    return [html("p", {}, html("b", {}, "Changed: "), `${summary}${rest}.`), html("table", {}, ...rows)];
  }
}

function why({ trigger, causes }) {
  const reasons = [CAUSES[trigger.trigger], ...causes.slice(0, MOST_CAUSES).map((news) => newsText(news)[0])].filter(
    Boolean,
  );
  if (causes.length > MOST_CAUSES) reasons.push(counted(causes.length - MOST_CAUSES, "more event"));
  return html("p", {}, html("b", {}, "Why: "), `${reasons.join(". ") || trigger.trigger}.`);
}

function worth({ plan, previous, trigger, kept, oldPlan }) {
  const value = (amount) => objectiveValue(plan.objective, amount);
  const name = objectiveName(plan.objective).replace(/^./, (letter) => letter.toUpperCase());
  const isStuck = oldPlan === "stuck";
  const figures =
    trigger.trigger === "start"
      ? [[name, value(plan.value)]]
      : [
          previous && [`${name} before`, value(previous.value)],
          oldPlan !== "unknown" && ["With the old plan", isStuck ? "jobs stuck" : value(kept)],
          ["Revised", value(plan.value), isStuck || plan.value < kept ? "good" : ""],
        ];
  return html(
    "dl",
    { class: "values" },
    ...figures
      .filter(Boolean)
      .map(([label, text, tone = ""]) => html("div", {}, html("dt", {}, label), html("dd", { class: tone }, text))),
  );
}

function leftOut({ held }) {
  const reasons = [...new Set(held.map(([, reason]) => reason))];
  return reasons.map((reason) => {
    const jobs = held.filter((each) => each[1] === reason).map(([job]) => job);
    const names = jobs.slice(0, 8).join(", ") + (jobs.length > 8 ? ` and ${jobs.length - 8} more` : "");
    return html("p", { class: "warning" }, `Left out of these figures: ${names} (${reason}).`);
  });
}
