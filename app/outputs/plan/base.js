// The plan, what the reader has chosen, and ways to make elements. Names only ever go into text nodes and attributes.

const $ = (id) => document.getElementById(id);
const plan = JSON.parse($("data").textContent);
const orders = new Map(plan.orders.map((order) => [order.id, order]));
const orderOf = (job) => orders.get(job.slice(0, job.lastIndexOf("#")));
const chosen = { order: null, words: [] };
// More rows than this are drawn only on request.
const FIRST_ROWS = 200;

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value != null) node.setAttribute(name, value);
  }
  for (const child of children.flat()) if (child != null) node.append(child);
  return node;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const cell = (content, style) => html("td", { class: style }, content);
const link = (text, click) => html("button", { class: "link", click }, text);
const listed = (nodes) => nodes.flatMap((node, index) => (index ? [", ", node] : [node]));

function table(headings, items, toRows, most = FIRST_ROWS) {
  const head = headings.map((each) => (each instanceof Node ? each : html("th", {}, each)));
  const body = html("tbody", {}, items.slice(0, most).flatMap(toRows));
  if (items.length > most) {
    const showAll = () => body.replaceWith(html("tbody", {}, items.flatMap(toRows)));
    const more = link(`Show all ${items.length.toLocaleString("en")}`, showAll);
    body.append(html("tr", {}, html("td", { colspan: head.length }, more)));
  }
  return html("table", {}, html("thead", {}, html("tr", {}, head)), body);
}

/** Whether each word of the search is part of one of the texts. */
function matches(...texts) {
  if (!chosen.words.length) return true;
  const text = texts.join(" ").toLowerCase();
  return chosen.words.every((word) => text.includes(word));
}

function chunks(items, size) {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}
