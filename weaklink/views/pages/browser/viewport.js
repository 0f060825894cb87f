// Pan and zoom: by dragging, pinching and the wheel. A box is {x, y, width, height} in the drawing.

const MARGIN = 20;

class Viewport {
  x = 0;
  y = 0;
  scale = 1;
  hasDragged = false; // since the last press, so that letting go is not a click
  #pointers = new Map();

  constructor(canvas, layer) {
    Object.assign(this, { canvas, layer });
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      if (event.isPrimary) this.#pointers.clear();
      this.#pointers.set(event.pointerId, this.#place(event));
      this.hasDragged = false;
    });
    canvas.addEventListener("pointermove", (event) => this.#drag(event));
    for (const end of ["pointerup", "pointercancel", "pointerleave"]) {
      canvas.addEventListener(end, (event) => this.#pointers.delete(event.pointerId));
    }
    canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
  }

  get size() {
    return this.canvas.getBoundingClientRect();
  }

  show({ x = this.x, y = this.y, scale = this.scale }) {
    Object.assign(this, { x, y, scale });
    this.layer.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  }

  pan(right, down) {
    this.show({ x: this.x + right, y: this.y + down });
  }

  zoom(factor, [x, y] = [this.size.width / 2, this.size.height / 2]) {
    const scale = clamp(this.scale * factor, Math.min(0.02, this.scale), 4);
    const ratio = scale / this.scale;
    this.show({ x: x - (x - this.x) * ratio, y: y - (y - this.y) * ratio, scale });
  }

  scaleToFit(box) {
    const { width, height } = this.size;
    const across = (width - 2 * MARGIN) / box.width;
    return clamp(Math.min(across, (height - 2 * MARGIN) / box.height), 1e-4, 1.1);
  }

  centre(box, scale = this.scaleToFit(box)) {
    const x = this.size.width / 2 - (box.x + box.width / 2) * scale;
    this.show({ x, y: this.size.height / 2 - (box.y + box.height / 2) * scale, scale });
  }

  isInSight(box) {
    return this.#shiftFor(box).every((pixels) => Math.abs(pixels) <= MARGIN);
  }

  bringIntoSight(box) {
    this.pan(...this.#shiftFor(box));
  }

  #shiftFor(box) {
    const shift = (start, length, room) => {
      const [before, after] = [MARGIN - start, room - MARGIN - start - length * this.scale];
      return before > 0 ? before : Math.min(0, after);
    };
    return [
      shift(this.x + box.x * this.scale, box.width, this.size.width),
      shift(this.y + box.y * this.scale, box.height, this.size.height),
    ];
  }

  #place(event) {
    return [event.clientX - this.size.left, event.clientY - this.size.top];
  }

  #drag(event) {
    const [was, now] = [this.#pointers.get(event.pointerId), this.#place(event)];
    const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    if (!was || (!this.hasDragged && distance(was, now) < 4)) return;
    this.hasDragged = true;
    this.canvas.setPointerCapture(event.pointerId);
    this.#pointers.set(event.pointerId, now);
    const other = [...this.#pointers.values()].find((place) => place !== now);
    if (other) this.zoom(distance(now, other) / (distance(was, other) || 1), other);
    else this.pan(now[0] - was[0], now[1] - was[1]);
  }

  // The wheel scrolls the page, until the diagram has been clicked.
  #wheel(event) {
    if (!(event.ctrlKey || event.metaKey || document.activeElement === this.canvas)) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.zoom(Math.exp(-clamp(pixels, -100, 100) / 400), this.#place(event));
  }
}
