// The part of the network that is in view, and the gestures that move it.

const DEEPEST_ZOOM = 4000;

/** The box round flat lists of coordinates. */
function boundsOf(lists) {
  const box = { left: Infinity, right: -Infinity, low: Infinity, high: -Infinity };
  for (const list of lists) {
    for (let i = 0; i < list.length; i += 2) {
      [box.left, box.right] = [Math.min(box.left, list[i]), Math.max(box.right, list[i])];
      [box.low, box.high] = [Math.min(box.low, list[i + 1]), Math.max(box.high, list[i + 1])];
    }
  }
  return box;
}

/** It looks at (x, y). At zoom 1, all of `bounds` just fits. */
class Viewport {
  constructor(node, bounds, paint) {
    Object.assign(this, { node, bounds, paint, pointers: new Map(), isWaiting: false });
    this.measure();
    this.look(bounds, 1);
    node.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    node.addEventListener("dblclick", (event) => this.zoomBy(2.5, this.pixelOf(event)));
    node.addEventListener("keydown", (event) => this.onKey(event));
    node.addEventListener("pointerdown", (event) => {
      node.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, this.pixelOf(event));
    });
    node.addEventListener("pointermove", (event) => this.onDrag(event));
    node.addEventListener("lostpointercapture", (event) => this.pointers.delete(event.pointerId));
  }

  measure() {
    [this.width, this.height] = [this.node.clientWidth, this.node.clientHeight];
    this.unit = this.scaleFor(this.bounds, 26);
  }

  scaleFor({ left, right, low, high }, margin) {
    return Math.min((this.width - 2 * margin) / (right - left || 1), (this.height - 2 * margin) / (high - low || 1));
  }

  look({ left, right, low, high }, zoom) {
    Object.assign(this, {
      x: (left + right) / 2,
      y: (low + high) / 2,
      zoom: Math.max(1, Math.min(DEEPEST_ZOOM, zoom)),
    });
  }

  /** The pixels of a flat list of coordinates. */
  pixels(list) {
    const scale = this.unit * this.zoom;
    const found = [];
    for (let i = 0; i < list.length; i += 2) {
      found.push([this.width / 2 + scale * (list[i] - this.x), this.height / 2 - scale * (list[i + 1] - this.y)]);
    }
    return found;
  }

  pixelOf({ clientX, clientY }) {
    const { left, top } = this.node.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  /** Many gestures share one painting. */
  panBy(across, down) {
    const { left, right, low, high } = this.bounds;
    this.x = Math.max(left, Math.min(right, this.x - across / (this.unit * this.zoom)));
    this.y = Math.max(low, Math.min(high, this.y + down / (this.unit * this.zoom)));
    if (this.isWaiting) return;
    this.isWaiting = true;
    requestAnimationFrame(() => {
      this.isWaiting = false;
      this.paint();
    });
  }

  /** What is at the pixel stays there. */
  zoomBy(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const growth = Math.max(1, Math.min(DEEPEST_ZOOM, this.zoom * factor)) / this.zoom;
    this.zoom *= growth;
    this.panBy((x - this.width / 2) * (1 - growth), (y - this.height / 2) * (1 - growth));
    if (this.zoom < 1.001) this.look(this.bounds, 1);
  }

  /** With nothing left to zoom out of, the page scrolls. */
  onWheel(event) {
    if (this.zoom === 1 && event.deltaY >= 0) return;
    event.preventDefault();
    this.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.1 : 0.003)), this.pixelOf(event));
  }

  onDrag(event) {
    const from = this.pointers.get(event.pointerId);
    if (!from) return;
    const to = this.pixelOf(event);
    this.pointers.set(event.pointerId, to);
    const other = [...this.pointers.values()].find((pixel) => pixel !== to);
    const reach = ([x, y]) => Math.hypot(x - other[0], y - other[1]) || 1;
    if (other) this.zoomBy(reach(to) / reach(from), other);
    else this.panBy(to[0] - from[0], to[1] - from[1]);
  }

  onKey(event) {
    const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
    if (event.ctrlKey || event.metaKey || !(factor || event.key in ARROWS)) return;
    event.preventDefault();
    if (factor) this.zoomBy(factor);
    else this.panBy(-60 * ARROWS[event.key][0], 60 * ARROWS[event.key][1]);
  }
}
