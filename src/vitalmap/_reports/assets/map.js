// The map for two or more free parameters. A frame turns positions into pixels and back.

function boxFrame(width, height, across, up) {
  const left = 34 + 6.5 * Math.max(...up.ticks.map(([, label]) => label.length));
  const [right, top, bottom] = [width - 14, 8, height - 40];
  const toScreen = ([x, y]) => [left + x * (right - left), bottom + y * (top - bottom)];
  const lines = [polyline([[0, 1], [0, 0], [1, 0]].map(toScreen))];
  const texts = [
    svgText(clipped(across.title, 70), [(left + right) / 2, height - 6], "middle"),
    svgText(clipped(up.title, 45), [-(top + bottom) / 2, 13], "middle", { transform: "rotate(-90)" }),
  ];
  for (const [position, label] of across.ticks) {
    const [x] = toScreen([position, 0]);
    const inside = Math.min(x, width + 10 - 3.3 * label.length);
    lines.push(`M${x} ${bottom}v4`);
    texts.push(svgText(label, [inside, bottom + 17], "middle", { class: "tick" }));
  }
  for (const [position, label] of up.ticks) {
    const [, y] = toScreen([0, position]);
    lines.push(`M${left} ${y}h-4`);
    texts.push(svgText(label, [left - 7, y + 4], "end", { class: "tick" }));
  }
  return {
    toScreen,
    fromScreen: ([x, y]) => [(x - left) / (right - left), (y - bottom) / (top - bottom)],
    drawing: svg("g", {}, svg("path", { id: "frame", class: "frame", d: lines.join("") }), ...texts),
  };
}

/** At its left, right and top corner, one of the three parameters takes all of `total`. */
function triangleFrame(width, height, total, size) {
  const side = Math.min(width - 24, (height - 50) / Math.sin(Math.PI / 3));
  const rise = side * Math.sin(Math.PI / 3);
  const top = (height - rise) / 2 - 2;
  const toScreen = ([a, b]) => [(width + (side * (b - a)) / size) / 2, top + (rise * (a + b)) / size];
  const corners = [[size, 0], [0, size], [0, 0]].map(toScreen);
  const lines = [`${polyline(corners)}Z`];
  corners.forEach(([x, y], i) => {
    const [dx, dy] = [corners[(i + 1) % 3][0] - x, corners[(i + 1) % 3][1] - y];
    for (let tenth = 1; tenth < 10; tenth++) {
      lines.push(`M${x + (dx * tenth) / 10} ${y + (dy * tenth) / 10}l${(-4 * dy) / side} ${(4 * dx) / side}`);
    }
  });
  const texts = data.chart.corners.map((parameter, i) => {
    const text = `${clipped(data.chart.names[parameter], 22)} = ${total.rounded()}`;
    const [x, y] = corners[i];
    return svgText(text, [x + [-8, 8, 0][i], y + [20, 20, -8][i]], ["start", "end", "middle"][i]);
  });
  return {
    toScreen,
    fromScreen([x, y]) {
      const [sum, difference] = [(size * (y - top)) / rise, (size * (2 * x - width)) / side];
      return [(sum - difference) / 2, (sum + difference) / 2];
    },
    drawing: svg("g", {}, svg("path", { id: "frame", class: "frame", d: lines.join("") }), ...texts),
  };
}

/**
 * The white border is painted first, so it survives only outside the strategy. The paint is not smoothed,
 * as that leaves seams between polygons; a line in its own colour smooths the outer edge instead.
 */
function area(index, polygons) {
  const { colour } = data.strategies[index];
  const d = polygons.map((polygon) => `${polyline(polygon)}Z`).join("");
  const layers = [{ class: "border" }, { class: "edge", stroke: colour }, { class: "paint", fill: colour }];
  return svg("g", { class: "area", "data-strategy": index }, ...layers.map((layer) => svg("path", { ...layer, d })));
}

/** Name a drawn area near its middle, if the name fits there, and say where. */
function nameArea(group, name, polygons) {
  const mean = (points) => [0, 1].map((axis) => points.reduce((sum, p) => sum + p[axis], 0) / points.length);
  const centres = polygons.map(mean);
  const middle = mean(centres);
  const distance = ([x, y]) => Math.hypot(x - middle[0], y - middle[1]);
  const reach = 3.4 * name.length;
  const box = [[0, 0], [-reach, -5], [-reach, 5], [reach, -5], [reach, 5]];
  const paint = group.lastChild;
  const spots = [middle, ...centres.sort((a, b) => distance(a) - distance(b)).slice(0, 30)];
  const fits = (room) => ([x, y]) =>
    box.every(([dx, dy]) => paint.isPointInFill(new DOMPoint(x + room * dx, y + room * dy)));
  const spot = spots.find(fits(3)) ?? spots.find(fits(1));
  if (spot) group.append(svgText(name, spot, "middle"));
  return spot;
}

/**
 * Held positions move a hair towards the inside, so that a slice along the border between two regions
 * shows only one of them, and a slice at the tip of the polytope shows something.
 */
function nudged(held) {
  const inside = Rational.list(data.strategies[0].example).slice(2);
  return held.map((x, i) => {
    const towards = inside[i].minus(x).over(new Rational(10 ** 7));
    return x.plus(towards).plus(new Rational(i + 1, 10 ** 13));
  });
}

function sliceFrame(width, height, held) {
  const { corners, sides, blendSpan } = data.chart;
  if (!corners.length) return boxFrame(width, height, sides[0], sides[1]);
  const [total, nudgedTotal] = [held, nudged(held)].map((positions) => {
    const parameters = parametersAt([new Rational(0), new Rational(0), ...positions]);
    return Rational.sum(corners.map((corner) => parameters[corner]));
  });
  return triangleFrame(width, height, total, nudgedTotal.over(Rational.list(blendSpan)[0]).toNumber());
}

function drawMap(width, height, held) {
  const frame = sliceFrame(width, height, held);
  const parts = slice(nudged(held).map((x) => x.toNumber()));
  const shapes = data.strategies.map(() => []);
  for (const { strategy, polygon } of parts) shapes[strategy].push(polygon.map(frame.toScreen));
  const drawn = [...shapes.keys()].filter((index) => shapes[index].length);
  const groups = drawn.map((index) => area(index, shapes[index]));
  byId("areas").replaceChildren(...groups, frame.drawing);
  const names = drawn.map((index, i) => nameArea(groups[i], data.strategies[index].name, shapes[index]));
  return {
    frame,
    parts,
    names: names.filter(Boolean),
    pixel: frame.toScreen,
    cursor(positions) {
      const [cx, cy] = frame.toScreen(positions);
      return [svg("circle", { cx, cy, r: 5 })];
    },
  };
}
