// Zooming and dragging a drawing.

import { onDrag } from "./dom.js";

const [MOST_ZOOM, MOST_FITTED_SCALE] = [20, 1.3];

export class Viewport {
  #element;
  #whole = null;
  #zoom = 1;
  #centre = [0, 0];

  constructor(element) {
    this.#element = element;
    new ResizeObserver(() => this.#apply()).observe(element);
    onDrag(element, (x, y) => this.#shift(-x / this.#scale, -y / this.#scale));
    element.addEventListener(
      "wheel",
      (event) => {
        if (!event.ctrlKey && !event.metaKey) return;
        event.preventDefault();
        const frame = element.getBoundingClientRect();
        const offset = [event.clientX - frame.x - frame.width / 2, event.clientY - frame.y - frame.height / 2];
        this.zoomBy(event.deltaY < 0 ? 1.2 : 1 / 1.2, offset);
      },
      { passive: false },
    );
  }

  fit(whole = this.#whole) {
    [this.#whole, this.#zoom] = [whole, 1];
    this.#centre = [whole.x + whole.width / 2, whole.y + whole.height / 2];
    this.#apply();
  }

  // The point that is `offset` pixels from the middle stays where it is.
  zoomBy(factor, offset = [0, 0]) {
    const before = this.#scale;
    this.#zoom = Math.min(MOST_ZOOM, this.#zoom * factor);
    if (this.#zoom <= 1) this.fit();
    else this.#shift(...offset.map((pixels) => pixels / before - pixels / this.#scale));
  }

  get #scale() {
    const { clientWidth, clientHeight } = this.#element;
    return this.#zoom * Math.min(MOST_FITTED_SCALE, clientWidth / this.#whole.width, clientHeight / this.#whole.height);
  }

  #shift(right, down) {
    const { x, y, width, height } = this.#whole;
    const within = (value, low, length) => Math.min(Math.max(value, low), low + length);
    this.#centre = [within(this.#centre[0] + right, x, width), within(this.#centre[1] + down, y, height)];
    this.#apply();
  }

  #apply() {
    if (!this.#whole || !this.#scale) return;
    this.#element.classList.toggle("zoomed", this.#zoom > 1); // or else a finger scrolls the page
    const [width, height] = [this.#element.clientWidth / this.#scale, this.#element.clientHeight / this.#scale];
    this.#element.setAttribute(
      "viewBox",
      [this.#centre[0] - width / 2, this.#centre[1] - height / 2, width, height].join(" "),
    );
  }
}
