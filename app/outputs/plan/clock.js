// Times in the plant's zone, whatever that of the browser. A "local" time is a Date whose UTC fields show the clock.

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const A_MONDAY = 4 * DAY;
const STEPS = [
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  DAY,
  2 * DAY,
  ...Array.from({ length: 16 }, (_, power) => 7 * DAY * 2 ** power),
];
const { epoch, zone, offset, unit, unitLength } = plan.clock;
const isDated = epoch != null;
const zoneFormat = zone && new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "longOffset" });

function offsetAt(instant) {
  if (!zoneFormat) return offset;
  const [, sign, hours, minutes] = zoneFormat.format(instant).match(/GMT(?:([-+−])(\d+):(\d+))?/);
  return sign ? (sign === "+" ? 1 : -1) * (hours * HOUR + minutes * MINUTE) : 0;
}

function local(time) {
  const instant = epoch + Math.round(time * unitLength);
  return new Date(instant + offsetAt(instant));
}

const timeAt = (clock) => (clock - offsetAt(clock - offsetAt(clock)) - epoch) / unitLength;
const elapsed = (time) => time.toLocaleString("en", { maximumFractionDigits: 3 });

function moment(time) {
  if (!isDated) return `${elapsed(time)} ${unit}`;
  const date = local(time);
  return `${date.toUTCString().slice(0, 3)} ${date
    .toISOString()
    .slice(0, unit === "s" ? 19 : 16)
    .replace("T", " ")}`;
}

function span(start, end) {
  const [first, last] = [moment(start), moment(end)];
  return `${first} to ${isDated && first.slice(0, 14) === last.slice(0, 14) ? last.slice(15) : last}`;
}

/** Round times between the two, each with its name. */
function marks(from, to, most) {
  const found = new Map();
  if (!isDated) {
    const size = 10 ** Math.floor(Math.log10((to - from) / most));
    const step = [1, 2, 5, 10].map((factor) => factor * size).find((each) => (to - from) / each <= most) ?? 10 * size;
    for (let count = Math.ceil(from / step); count * step <= to; count++)
      found.set(count * step, elapsed(count * step));
    return found;
  }
  const step = STEPS.find((each) => ((to - from) * unitLength) / each <= most) ?? STEPS.at(-1);
  const first = Math.ceil((local(from) - A_MONDAY) / step) * step + A_MONDAY;
  for (let clock = first; timeAt(clock) <= to; clock += step) {
    const [weekday, day, month, year, time] = local(timeAt(clock)).toUTCString().replace(",", "").split(" ");
    const date = step > 14 * DAY ? `${+day} ${month} ${year}` : `${weekday} ${+day} ${month}`;
    found.set(timeAt(clock), step >= DAY || time === "00:00:00" ? date : time.slice(0, step < MINUTE ? 8 : 5));
  }
  return found;
}
