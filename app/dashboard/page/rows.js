// The Gantt chart's rows: which bars each has, in which lanes, and how busy it has been.

// A resource with more units has its bars drawn over one another.
const MOST_LANES = 8;

export const barOf =
  (stage) =>
  ([device, kind, start, end, job, step]) => ({ device, kind, start, end, job, step, stage });

export function arrange(plant, bars, chart, now) {
  const rows = new Map(plant.rows.map((row) => [row.name, { ...row, bars: [], downtime: [] }]));
  for (const bar of bars) rows.get(bar.device)?.bars.push(bar);
  for (const down of chart.downtime) rows.get(down.device)?.downtime.push(down);
  for (const row of rows.values()) {
    row.lanes = row.units > 1 ? assignLanes(row.bars) : 1;
    row.busy = now > chart.since ? workingTime(row, chart.since, now) / (now - chart.since) / row.units : 0;
  }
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

function workingTime({ bars, downtime }, since, now) {
  let total = 0;
  for (const bar of bars) {
    if (bar.stage === "planned") continue;
    const [start, end] = [Math.max(bar.start, since), Math.min(bar.end, now)];
    let time = end - start;
    for (const down of downtime) {
      time -= Math.max(0, Math.min(end, down.kind === "down" ? now : down.end) - Math.max(start, down.start));
    }
    total += Math.max(0, time);
  }
  return total;
}
