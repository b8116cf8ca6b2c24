// Paints the Gantt chart's bars. A canvas stays quick with tens of thousands.

import { colourOf } from "./format.js";
import { jobsOf } from "./rows.js";

const css = (name) => getComputedStyle(document.documentElement).getPropertyValue(name);

export const isMinor = (bar) => bar.job === null || bar.kind === "setup";
// The same for a change and its bar, which is an operation or the loading for a trip.
export const placeOf = ({ job, step, trip }) => `${job} ${trip ?? step}`;

export function boxOf(row, bar) {
  const lane = (row.height - 4) / row.lanes;
  return { top: row.top + 2 + lane * (bar.lane ?? 0), height: lane - (row.lanes > 1 ? 1 : 0) };
}

// `x` turns a time into pixels. `changes` are by `placeOf`, and `isSought` says whether a job is to stand out.
export function paint(canvas, { rows, x, ticks, now, changes, isSought }) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  // Browsers refuse a canvas that is much taller.
  const scale = Math.min(devicePixelRatio, 16000 / height);
  [canvas.width, canvas.height] = [Math.round(width * scale), Math.round(height * scale)];
  const pen = canvas.getContext("2d");
  const [ink, grey, green] = [css("--ink"), css("--path"), css("--working")];
  const clipped = (start, end) => [Math.max(-5, x(start)), Math.min(width + 5, x(end))];
  pen.scale(scale, scale);
  pen.font = `11px ${getComputedStyle(canvas).fontFamily}`;
  pen.textBaseline = "middle";
  pen.fillStyle = css("--band");
  for (const [index, row] of rows.entries()) if (index % 2 === 0) pen.fillRect(0, row.top, width, row.height);
  pen.fillStyle = css("--shut");
  for (const row of rows) {
    for (const [left, right] of row.closed.map((span) => clipped(...span))) {
      if (left < right) pen.fillRect(left, row.top, right - left, row.height);
    }
  }
  pen.fillStyle = css("--line");
  for (const [time] of ticks) pen.fillRect(Math.round(x(time)), 0, 1, height);

  for (const row of rows) {
    for (const bar of row.bars) {
      const [left, right] = clipped(bar.start, bar.end);
      if (right < left) continue;
      const { top, height: tall } = boxOf(row, bar);
      const isOperation = bar.kind === "process";
      const length = Math.max(0.6, right - left - (isOperation && right - left > 3 ? 1 : 0));
      const strength = !isSought || jobsOf(bar).some(isSought) ? 1 : 0.15;
      const [y, thickness] = isMinor(bar) ? [top + tall * 0.35, tall * 0.3] : [top, tall];
      const doneUntil = bar.stage === "done" ? Infinity : bar.stage === "planned" ? -Infinity : x(now);
      const fill = (from, to, level, depth) => {
        const middle = Math.min(to, Math.max(from, doneUntil));
        pen.globalAlpha = strength;
        pen.fillRect(from, level, middle - from, depth);
        pen.globalAlpha = strength * (isSought ? 0.75 : 0.45);
        pen.fillRect(middle, level, to - middle, depth);
      };
      pen.fillStyle = bar.kind === "charge" ? green : isMinor(bar) ? grey : colourOf(bar.job);
      // A thin line leads across each pause. The label goes on the longest piece.
      const pieces = [];
      let [from, longest] = [left, [left, left]];
      const pauses = bar.pauses.map((span) => clipped(...span)).filter(([start, end]) => end - start >= 1);
      for (const [start, end] of [...pauses, [left + length, left + length]]) {
        if (from < start) pieces.push([from, start]);
        if (start < end) fill(start, end, top + tall / 2 - 1, 2);
        if (start - from > longest[1] - longest[0]) longest = [from, start];
        from = end;
      }
      for (const piece of pieces) fill(...piece, y, thickness);
      if (isMinor(bar)) continue;
      pen.globalAlpha = strength;
      if ((isOperation || bar.trip) && bar.stage !== "done" && changes.has(placeOf(bar))) {
        pen.strokeStyle = ink;
        for (const [start, end] of pieces) {
          pen.lineWidth = Math.min(1.2, (end - start) / 8); // or it would hide the colour of a short one
          pen.strokeRect(start + 0.5, top + 0.5, end - start - 1, tall - 1);
        }
      }
      pen.fillStyle = ink;
      if ((bar.begun || bar.fixed !== undefined) && !bar.from) pen.fillRect(left, top, 2.5, tall);
      const [room, centre] = [longest[1] - longest[0], (longest[0] + longest[1]) / 2];
      const fits = (text) => pen.measureText(text).width < room - 2;
      const label = room > 14 && tall >= 10 && labelsOf(bar).find(fits);
      if (label) {
        pen.fillStyle = doneUntil > centre ? "#fff" : ink;
        pen.fillText(label, centre - pen.measureText(label).width / 2, top + tall / 2 + 0.5);
      }
    }
    for (const down of row.downtime) {
      const end = down.kind === "down" ? Math.max(now, down.end ?? Infinity) : down.end;
      // The other units work on, so one that is down takes only a strip.
      const place = down.unit ? { top: row.top + row.height - 8, height: 8 } : row;
      hatch(pen, ...clipped(down.start, end), place, css(down.kind === "maintenance" ? "--maintenance" : "--down"));
    }
  }
  pen.globalAlpha = 1;
  if (isSought)
    outlineFormerPlaces(
      pen,
      rows,
      [...changes.values()].filter(({ job }) => isSought(job)),
      clipped,
      ink,
    );
}

function labelsOf(bar) {
  const jobs = jobsOf(bar);
  return jobs.length > 1 ? [jobs.join(" + "), `${jobs.length} jobs`, `×${jobs.length}`] : jobs;
}

function hatch(pen, left, right, { top, height }, colour) {
  if (right <= left) return;
  pen.save();
  pen.beginPath();
  pen.rect(left, top + 1, right - left, height - 2);
  pen.clip();
  [pen.globalAlpha, pen.fillStyle] = [0.75, css("--panel")];
  pen.fill();
  [pen.globalAlpha, pen.fillStyle] = [0.14, colour];
  pen.fill();
  pen.beginPath();
  for (let at = left - height; at < right; at += 6) {
    pen.moveTo(at, top + height);
    pen.lineTo(at + height, top);
  }
  [pen.globalAlpha, pen.strokeStyle, pen.lineWidth] = [0.75, colour, 1];
  pen.stroke();
  pen.restore();
}

function outlineFormerPlaces(pen, rows, changes, clipped, ink) {
  [pen.strokeStyle, pen.lineWidth] = [ink, 1.2];
  pen.setLineDash([3, 2]);
  for (const { was } of changes.filter((change) => change.was)) {
    const row = rows.find(({ name }) => name === was[0]);
    const [left, right] = clipped(was[1], was[2]);
    if (row && right > left) pen.strokeRect(left, row.top + 2.5, right - left, row.height - 5);
  }
}
