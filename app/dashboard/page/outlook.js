// What the objective is now expected to come to, which is the last plan's value only while the floor keeps to that.

// As a share of the plan's value.
const TOLERANCE = 0.001;
// These can make a better plan possible than any that was before.
const RELIEFS = ["repaired", "cancel", "release", "unpin", "change", "scrap"];

// `bound` is 0 if none is known to hold.
export function outlookOf({ chart, story }, revisions) {
  const plan = revisions.at(-1)?.plan;
  if (!plan) return null;
  const value = chart.expected[plan.objective];
  const without = chart.jobs.filter(([, , , completion]) => completion === null).length;
  const isAsPlanned = Math.abs(value - plan.value) <= TOLERANCE * plan.value;
  const isRelieved = story.news.some(({ seq, type }) => seq > plan.base && RELIEFS.includes(type));
  return { plan, value, without, isAsPlanned, bound: isAsPlanned && !isRelieved && !without ? plan.lower_bound : 0 };
}
