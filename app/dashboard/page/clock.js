// The plant's clock between updates. It runs a little behind, so that it shows only moves that are known.

const [LAG, LONGEST_GUESS] = [0.2, 0.6]; // seconds

export class Clock {
  #told = 0;
  #toldAt = 0;
  #shown = null;
  #shownAt = 0;
  rate = 0;

  set(time) {
    if (time !== this.#told) [this.#told, this.#toldAt] = [time, performance.now() / 1000];
  }

  read() {
    const now = performance.now() / 1000;
    const target = Math.max(0, this.#told + this.rate * (Math.min(now - this.#toldAt, LONGEST_GUESS) - LAG));
    const elapsed = now - this.#shownAt;
    if (this.#shown === null || Math.abs(target - this.#shown) >= this.rate || elapsed > LONGEST_GUESS) {
      this.#shown = target;
    } else {
      // Updates come unevenly. Closing a share of the gap keeps that from showing.
      const steady = this.#shown + this.rate * elapsed;
      this.#shown = Math.max(this.#shown, steady + (target - steady) * Math.min(1, 4 * elapsed));
    }
    this.#shownAt = now;
    return this.#shown;
  }
}
