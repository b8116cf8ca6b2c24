// Paints the Gantt chart's bars. A canvas stays quick with tens of thousands.

import { colourOf } from "./format.js";

const css = (name) => getComputedStyle(document.documentElement).getPropertyValue(name);

export const isMinor = (bar) => bar.job === null || bar.kind === "setup";
export const keyOf = ({ job, step }) => `${job} ${step}`;

export function boxOf(row, bar) {
  const lane = (row.height - 4) / row.lanes;
  return { top: row.top + 2 + lane * (bar.lane ?? 0), height: lane - (row.lanes > 1 ? 1 : 0) };
}

// `x` turns a time into pixels. `changes` are by `keyOf`, and `isSought` says whether a job is to stand out.
export function paint(canvas, { rows, x, ticks, now, changes, isSought }) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  // Browsers refuse a canvas that is much taller.
  const scale = Math.min(devicePixelRatio, 16000 / height);
  [canvas.width, canvas.height] = [Math.round(width * scale), Math.round(height * scale)];
  const pen = canvas.getContext("2d");
  const [ink, grey] = [css("--ink"), css("--path")];
  const clipped = (start, end) => [Math.max(-5, x(start)), Math.min(width + 5, x(end))];
  pen.scale(scale, scale);
  pen.font = `11px ${getComputedStyle(canvas).fontFamily}`;
  pen.textBaseline = "middle";
  pen.fillStyle = css("--band");
  for (const [index, row] of rows.entries()) if (index % 2 === 0) pen.fillRect(0, row.top, width, row.height);
  pen.fillStyle = css("--line");
  for (const [time] of ticks) pen.fillRect(Math.round(x(time)), 0, 1, height);

  for (const row of rows) {
    for (const bar of row.bars) {
      const [left, right] = clipped(bar.start, bar.end);
      if (right < left) continue;
      const { top, height: tall } = boxOf(row, bar);
      const isOperation = bar.kind === "process";
      const length = Math.max(0.6, right - left - (isOperation && right - left > 3 ? 1 : 0));
      const strength = !isSought || isSought(bar.job) ? 1 : 0.15;
      const [y, thickness] = isMinor(bar) ? [top + tall * 0.35, tall * 0.3] : [top, tall];
      const done =
        bar.stage === "done" ? length : bar.stage === "planned" ? 0 : Math.min(length, Math.max(0, x(now) - left));
      pen.fillStyle = isMinor(bar) ? grey : colourOf(bar.job);
      pen.globalAlpha = strength;
      pen.fillRect(left, y, done, thickness);
      pen.globalAlpha = strength * (isSought ? 0.75 : 0.45);
      pen.fillRect(left + done, y, length - done, thickness);
      if (isMinor(bar)) continue;
      pen.globalAlpha = strength;
      if (isOperation && bar.stage !== "done" && changes.has(keyOf(bar))) {
        [pen.strokeStyle, pen.lineWidth] = [ink, length > 8 ? 1.2 : 0.6];
        pen.strokeRect(left + 0.5, top + 0.5, length - 1, tall - 1);
      }
      if (length > 20 && tall >= 10 && pen.measureText(bar.job).width < length - 2) {
        pen.fillStyle = done > length / 2 ? "#fff" : ink;
        pen.fillText(bar.job, left + (length - pen.measureText(bar.job).width) / 2, top + tall / 2 + 0.5);
      }
    }
    for (const down of row.downtime) {
      const end = down.kind === "down" ? Math.max(now, down.end ?? Infinity) : down.end;
      hatch(pen, ...clipped(down.start, end), row, css(down.kind === "break" ? "--break" : "--down"));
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

function hatch(pen, left, right, { top, height }, colour) {
  if (right <= left) return;
  pen.save();
  pen.beginPath();
  pen.rect(left, top + 1, right - left, height - 2);
  pen.clip();
  [pen.globalAlpha, pen.fillStyle] = [0.75, "#fff"];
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
