// Whether the picture is live, and if not, why.

import { byId, setText } from "./dom.js";
import { counted, number } from "./format.js";

// The badge, its tone, and what to say about it.
function wording({ phase, broker, prefix, problem, isStuck, unfinished }) {
  if (phase === "running" && isStuck) return ["Stuck", "bad"];
  if (unfinished && phase === "ended") return ["Run ended unfinished", "bad"];
  const where = `${broker} under '${prefix}'`;
  return {
    "no-server": ["Reconnecting", "bad", "The dashboard's process does not answer. This page goes on when it is back."],
    "no-broker": ["No broker", "bad", `The broker at ${broker} is away. This page goes on when it is back.`],
    compiling: ["Compiling", "warning", "The search is being compiled. That takes about a minute, once for each kind of plant."],
    "no-controller": ["No controller", "bad", `${problem} The floor starts no more work until it is back.`],
    "no-plant": ["Waiting", "", `No plant speaks on ${where} yet.`],
    "unknown-plant": [
      "Waiting",
      "",
      `A plant speaks on ${where}. If it stays unknown, check that the broker allows '${prefix}/v1/display/#'.`,
    ],
    silent: ["No signal", "bad", "The plant has fallen silent. This is the last that it said."],
    planning: ["Waiting for a plan", "warning"],
    paused: ["Paused", "warning"],
    running: ["Live", "good"],
    ended: ["Run ended", ""],
  }[phase];
}

function remark({ phase, problem, isStuck, unfinished }) {
  const stuck = isStuck && "No open job has a way forward: each waits for what is held or broken.";
  const parts = phase === "ended" ? [unfinished && `The run has left ${counted(unfinished, "job")} unfinished.`] : [problem];
  return [...parts, stuck].filter(Boolean).join(" ");
}

export function showStatus(known) {
  const status = { ...known.status, isStuck: known.chart?.isStuck };
  const [label, tone, explanation] = wording(status);
  const notice = explanation ?? remark(status);
  setText(byId("phase"), label);
  byId("phase").className = `badge ${tone}`;
  setText(byId("notice"), notice);
  byId("notice").hidden = !notice;
  byId("progress").hidden = status.phase !== "compiling";
  document.querySelector("main").classList.toggle("stale", Boolean(known.plant && explanation));
  const isFast = status.speed !== 1 && !status.steerable;
  const pace = !status.speed ? "in lockstep" : isFast ? `${number(status.speed)} × real time` : "";
  setText(byId("pace"), status.phase === "running" ? pace : "");
}
