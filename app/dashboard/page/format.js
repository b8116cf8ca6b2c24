// Numbers, times and colours, as the whole page shows them.

export const SECONDS = { s: 1, min: 60, h: 3600 };

// None is red, which means down.
const COLOURS = [
  "#3b7dd8",
  "#e8882b",
  "#2f9e6b",
  "#9467d0",
  "#c9a613",
  "#1fa6b8",
  "#d667a8",
  "#96694b",
  "#7fa82e",
  "#5560b8",
  "#16706e",
  "#a1447a",
];
const FORMS = [0, 1, 2, 3].map((digits) => new Intl.NumberFormat("en", { maximumFractionDigits: digits }));
const inUtc = (style) => new Intl.DateTimeFormat("en-GB", { ...style, timeZone: "UTC" });
const DAY = inUtc({ day: "numeric", month: "short" });
const WEEKDAY = inUtc({ weekday: "short" });
const MINUTE = inUtc({ timeStyle: "short" });
const SECOND = inUtc({ timeStyle: "medium" });

let unit = "s";
let zero = null;
let offsetText = null;
let ranks = new Map();

export function usePlant({ start, timezone, orders, ...plant }) {
  [unit, zero] = [plant.unit, start ? Date.parse(start) : null];
  if (Number.isNaN(zero)) zero = null;
  ranks = new Map(orders.map((order, rank) => [order, rank]));
  offsetText = () => start;
  try {
    const inZone = { timeZone: timezone, timeZoneName: "longOffset" };
    if (timezone) offsetText = new Intl.DateTimeFormat("en", inZone).format;
  } catch {
    // The browser is older than the zone, so the offset at the start has to do.
  }
}

export function number(value) {
  const size = Math.abs(value);
  return FORMS[size >= 1000 ? 0 : size >= 10 ? 1 : size >= 1 ? 2 : 3].format(value);
}

export const counted = (count, noun) => `${FORMS[3].format(count)} ${noun}${count === 1 ? "" : "s"}`;
export const percent = (share) => `${Math.round(100 * share)}%`;
export const span = (length) => `${number(length)} ${unit}`;

// With dates on the page, it is in their terms.
export function duration(length) {
  const minutes = Math.round((length * SECONDS[unit]) / 60);
  if (zero === null || minutes < 1) return span(length);
  const [days, hours] = [Math.floor(minutes / 1440), Math.floor(minutes / 60) % 24];
  const parts = [days && `${days} d`, hours && `${hours} h`, !days && minutes % 60 && `${minutes % 60} min`];
  return parts.filter(Boolean).join(" ");
}

// In seconds, by which the clocks of the plant's zone are ahead of UTC. If it names none, as at its start.
function offsetAt(time) {
  const text = offsetText(zero + time * SECONDS[unit] * 1000);
  const [, sign, hours, minutes] = text.match(/([-+\u2212])(\d\d):(\d\d)$/) ?? ["", "+", 0, 0];
  return (sign === "+" ? 60 : -60) * (60 * hours + Number(minutes));
}

// What those clocks show, as a date in UTC.
const dateOf = (time) => new Date(Math.round(zero + (time * SECONDS[unit] + offsetAt(time)) * 1000));

const dated = (date, clock) => `${WEEKDAY.format(date)} ${DAY.format(date)} ${clock.format(date)}`;

export const moment = (time) => (zero === null ? span(time) : dated(dateOf(time), unit === "s" ? SECOND : MINUTE));

// Midnight is the end of the day before, as which a bare due date is read.
export function dueDate(time) {
  if (zero === null || dateOf(time) % 86400000) return moment(time);
  return dated(new Date(dateOf(time) - 1), { format: () => "24:00" });
}

export const objectiveName = (objective) => objective.replace("_", " ");
export const objectiveValue = (objective, value) =>
  ({ makespan: moment, late_orders: number })[objective]?.(value) ?? span(value);

export function clockFace(time) {
  if (zero !== null) return dated(dateOf(time), SECOND);
  const digits = { s: 0, min: 1, h: 2 }[unit];
  return `${time.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits })} ${unit}`;
}

export function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return Number(([1, 2, 5, 10].find((step) => step * decade >= value) * decade).toPrecision(1));
}

// At most about `most` round values, each with its label.
export function numberTicks(low, high, most, step = roundUp(Math.max(0.001, (high - low) / most)), offset = 0) {
  const ticks = [];
  for (let index = Math.ceil((low + offset) / step); index * step - offset <= high && ticks.length < 100; index++) {
    ticks.push([index * step - offset, FORMS[3].format(index * step || 0)]);
  }
  return ticks;
}

export function timeTicks(low, high, most) {
  if (zero === null) return numberTicks(low, high, most);
  const wanted = ((high - low) * SECONDS[unit]) / most;
  const steps = [1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 21600, 43200, 86400];
  const step = steps.find((each) => each >= wanted) ?? 86400 * roundUp(wanted / 86400);
  const shift = (time) => offsetAt(time) / SECONDS[unit];
  const offset = zero / 1000 / SECONDS[unit] + shift(low);
  const ticks = numberTicks(low, high, most, step / SECONDS[unit], offset).map(([even]) => {
    // Past a change of the clocks, steps of over an hour keep their clock times.
    const time = step > 3600 ? even + shift(low) - shift(even + shift(low) - shift(even)) : even;
    const date = new Date(Math.round(dateOf(time) / 1000) * 1000);
    const isMidnight = date % 86400000 === 0;
    return [time, (isMidnight || step >= 86400 ? DAY : step < 60 ? SECOND : MINUTE).format(date)];
  });
  return ticks.filter(([time]) => time <= high);
}

export const orderOf = (job) => job.slice(0, job.lastIndexOf("#"));

// It depends on nothing that a page has seen, so that all pages agree. Later orders go by their names.
export function colourOf(job) {
  const order = orderOf(job);
  const hash = () => [...order].reduce((sum, letter) => (31 * sum + letter.codePointAt(0)) % 1000003, 0);
  if (!ranks.has(order)) ranks.set(order, hash());
  return COLOURS[ranks.get(order) % COLOURS.length];
}
