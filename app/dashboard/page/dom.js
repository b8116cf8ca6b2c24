// Building the page. A name only ever goes in as a text node or an attribute's value, so it cannot become markup.

export const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.filter((child) => child != null && child !== false));
  return element;
}

export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// Most updates change nothing, and should then cost no layout.
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function setAttribute(element, name, value) {
  if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
}

export function showTip(event, lines) {
  const tip = byId("tip");
  tip.hidden = !lines;
  if (!lines) return;
  tip.replaceChildren(...lines.filter(Boolean).map((line) => html("p", {}, line)));
  const fits = event.clientY + tip.offsetHeight + 24 < innerHeight;
  tip.style.left = `${Math.max(4, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${fits ? event.clientY + 16 : event.clientY - tip.offsetHeight - 10}px`;
}

// A finger cannot point, so its tap shows the tip, which then stays until the next touch.
export function addTip(element, lines) {
  element.addEventListener("pointermove", (event) => {
    if (event.buttons) return showTip(event, null);
    event.stopPropagation();
    showTip(event, lines(event));
  });
  element.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && showTip(event, null));
  element.addEventListener("pointerup", (event) => {
    if (event.pointerType !== "mouse" && byId("tip").hidden) showTip(event, lines(event));
  });
}

for (const type of ["pointerdown", "scroll"]) addEventListener(type, (event) => showTip(event, null), true);

// Calls `moved` with each step in pixels. A drag does not also count as a click.
export function onDrag(element, moved) {
  let last = null;
  let isDragging = false;
  element.addEventListener("pointerdown", (event) => {
    [last, isDragging] = [event, false];
  });
  element.addEventListener(
    "pointermove",
    (event) => {
      if (!last || !event.buttons) return;
      const [x, y] = [event.clientX - last.clientX, event.clientY - last.clientY];
      if (!isDragging && Math.hypot(x, y) < 5) return;
      element.setPointerCapture(event.pointerId);
      [last, isDragging] = [event, true];
      moved(x, y);
    },
    true,
  );
  addEventListener("pointerup", () => (last = null));
  element.addEventListener("click", (event) => isDragging && event.stopPropagation(), true);
}
