// Names on a drawing that cover neither each other nor what is marked.

const ruler = document.createElement("canvas").getContext("2d");

class Labels {
  constructor(width, height) {
    Object.assign(this, { width, height, taken: [], lines: [] });
  }

  keepClear([x, y], across, down = across) {
    this.taken.push({ left: x - across, right: x + across, top: y - down, bottom: y + down });
  }

  keepClearOfLine(pixels) {
    for (let i = 1; i < pixels.length; i++) this.lines.push([pixels[i - 1], pixels[i]]);
  }

  isFree({ left, right, top, bottom }) {
    const meets = (box) => left < box.right && box.left < right && top < box.bottom && box.top < bottom;
    const crosses = ([[x0, y0], [x1, y1]]) => {
      const [xs, ys] = [[x0, x1], [y0, y1]];
      const sides = [left, right].flatMap((x) => [top, bottom].map((y) => (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)));
      const hull = { left: Math.min(...xs), right: Math.max(...xs), top: Math.min(...ys), bottom: Math.max(...ys) };
      return meets(hull) && Math.min(...sides) <= 0 && Math.max(...sides) >= 0;
    };
    const isInside = left > 0 && right < this.width && top > 0 && bottom < this.height;
    return isInside && !this.taken.some(meets) && !this.lines.some(crosses);
  }

  /** The text at the first free spot round the pixel, with a line to it if that is far. A gap of 0 is on it. */
  place(text, [x, y], size, gaps, role) {
    ruler.font = `${role === "number" ? "bold" : ""} ${size}px system-ui, sans-serif`;
    const [across, down] = [ruler.measureText(text).width / 2 + 3, 0.62 * size + 1];
    for (const gap of gaps) {
      for (const [dx, dy] of gap ? [[1, -1], [-1, -1], [1, 1], [-1, 1], [1, 0], [-1, 0], [0, -1], [0, 1]] : [[0, 0]]) {
        const [cx, cy] = [x + dx * (gap + across), y + dy * (gap + down)];
        if (!this.isFree({ left: cx - across, right: cx + across, top: cy - down, bottom: cy + down })) continue;
        this.keepClear([cx, cy], across, down);
        const label = svgText(text, [cx, cy + 0.35 * size], "middle", { class: role, style: `font-size:${size}px` });
        if (gap < 5 || role === "number") return [label];
        return [svg("path", { class: "leader", d: `M${x} ${y}l${dx * (gap + 2)} ${dy * (gap + 2)}` }), label];
      }
    }
    return [];
  }
}
