// The Gantt chart's rows: which bars each has, in which lanes, and how busy it has been.

// A resource with more units has its bars drawn over one another.
const MOST_LANES = 8;
const NOTHING = { pauses: [], others: [] };

export const barOf =
  (stage) =>
  ([device, kind, start, end, job, step, more]) => ({ device, kind, start, end, job, step, stage, ...NOTHING, ...more });

// Those of a batch, or just its own.
export const jobsOf = ({ job, others }) => [job, ...others];

export function arrange(plant, bars, { chart, closed }) {
  const rows = new Map(plant.rows.map((row) => [row.name, { ...row, bars: [], downtime: [], closed: [] }]));
  for (const bar of bars) rows.get(bar.device)?.bars.push(bar);
  for (const down of chart.downtime) rows.get(down.device)?.downtime.push(down);
  for (const [names, spans] of closed) for (const name of names) rows.get(name).closed = spans;
  for (const row of rows.values()) row.lanes = row.units > 1 ? assignLanes(row.bars) : 1;
  return [...rows.values()];
}

function assignLanes(bars) {
  const ends = [];
  for (const bar of bars.sort((a, b) => a.start - b.start)) {
    const free = ends.findIndex((end) => end <= bar.start);
    bar.lane = free >= 0 ? free : ends.length < MOST_LANES ? ends.length : ends.indexOf(Math.min(...ends));
    ends[bar.lane] = bar.end;
  }
  return Math.max(1, ends.length);
}

// The share of its open time that it has worked.
export function busyShare({ bars, closed, units }, since, now) {
  const counted = ([start, end]) => Math.max(0, Math.min(end, now) - Math.max(start, since));
  let total = 0;
  for (const { stage, kind, start, end, pauses } of bars) {
    if (stage === "planned" || kind === "charge") continue;
    total += pauses.reduce((time, pause) => time - counted(pause), counted([start, end]));
  }
  const open = closed.reduce((time, span) => time - counted(span), now - since);
  return total > 0 ? total / Math.max(total, open * units) : 0;
}
