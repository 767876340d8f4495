// Pan and zoom for a picture.

/** @import { Frame, Pair } from './types.js' */

const MARGIN = 14;
/** A picture is shrunk no further than this unless the reader asks. */
const READABLE = 0.8;

export class Camera {
  #x = 0;
  #y = 0;
  #scale = 1;
  /** Whether the reader has set the scale, which steps then keep. */
  #isManual = false;
  /** @type {Pair} */ #size = [0, 0];

  /** @param {HTMLElement} canvas @param {number} largest The most that it enlarges a picture by itself. */
  constructor(canvas, largest) {
    this.canvas = canvas;
    this.largest = largest;
    this.layer = /** @type {Element} */ (canvas.firstElementChild);
    let dragged = 0;
    canvas.addEventListener('pointerdown', () => (dragged = 0));
    canvas.addEventListener('pointermove', (event) => {
      if (event.buttons !== 1) return;
      dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
      // A captured pointer clicks nothing, so a slight tremor must not capture it.
      if (dragged < 4) return;
      canvas.setPointerCapture(event.pointerId);
      this.#isManual = true;
      this.#move(this.#x + event.movementX, this.#y + event.movementY);
    });
    canvas.addEventListener(
      'wheel',
      (event) => {
        event.preventDefault();
        const { left, top } = canvas.getBoundingClientRect();
        this.zoom(Math.exp(-event.deltaY / 500), [event.clientX - left, event.clientY - top]);
      },
      { passive: false },
    );
  }

  /** @param {number} x @param {number} y */
  #move(x, y) {
    [this.#x, this.#y] = [x, y];
    const overflows = this.#size.some((it, axis) => it * this.#scale > this.room[axis] + 1);
    this.canvas.classList.toggle('overflowing', overflows);
    this.layer.setAttribute(
      'transform',
      `translate(${Math.round(x)} ${Math.round(y)}) scale(${this.#scale})`,
    );
  }

  /** The room that a picture has. @returns {Pair} */
  get room() {
    return [
      Math.max(this.canvas.clientWidth - 2 * MARGIN, 1),
      Math.max(this.canvas.clientHeight - 2 * MARGIN, 1),
    ];
  }

  /** @param {number} factor @param {Pair} centre The point of the pane that stays where it is. */
  zoom(factor, [x, y] = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2]) {
    const change = Math.min(Math.max(this.#scale * factor, 0.02), 5) / this.#scale;
    this.#isManual = true;
    this.#scale *= change;
    this.#move(x + (this.#x - x) * change, y + (this.#y - y) * change);
  }

  #fitting() {
    return Math.min(this.largest, this.room[0] / this.#size[0], this.room[1] / this.#size[1]);
  }

  /** Shows all of the picture, however small that makes it, until the next step. */
  fit() {
    this.reset();
    this.#scale = this.#fitting();
    this.#move((this.canvas.clientWidth - this.#size[0] * this.#scale) / 2, MARGIN);
  }

  reset() {
    this.#isManual = false;
  }

  /** Takes a new picture, and brings a part of it into sight.
   * @param {Pair} size @param {Frame | undefined} focus */
  show(size, focus) {
    this.#size = size;
    if (!this.#isManual) this.#scale = Math.max(READABLE, this.#fitting());
    const [x, y] = [this.#x, this.#y].map((offset, axis) => {
      const [room, scale] = [this.room[axis], this.#scale];
      const spare = room - size[axis] * scale;
      if (!this.#isManual && spare >= -1) return MARGIN + (axis === 0 ? spare / 2 : 0);
      if (focus) {
        const [centre, half] = [focus[axis] * scale, (focus[axis + 2] * scale) / 2];
        if (offset + centre - half < 0 || offset + centre + half > room + 2 * MARGIN)
          offset = MARGIN + room / 2 - centre;
      }
      return this.#isManual ? offset : Math.min(MARGIN, Math.max(offset, MARGIN + spare));
    });
    this.#move(x, y);
  }
}
