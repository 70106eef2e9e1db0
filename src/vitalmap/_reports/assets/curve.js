// The curve for one free parameter.

function curveHeight(position) {
  const points = data.curve.stretches.flatMap((stretch) => stretch.points);
  const next = points.findIndex(([x]) => x > position);
  if (next <= 0) return points.at(next)[1];
  const [[x0, y0], [x1, y1]] = points.slice(next - 1, next + 1);
  return y0 + ((y1 - y0) * (position - x0)) / (x1 - x0);
}

function drawCurve(width, height) {
  const frame = boxFrame(width, height, data.chart.sides[0], data.curve);
  const groups = data.curve.stretches.map(({ strategy, points }) => {
    const [start, end] = [points[0][0], points.at(-1)[0]].map((x) => frame.toScreen([x, 0]));
    const group = area(strategy, [[start, ...points.map(frame.toScreen), end]]);
    const { name } = data.strategies[strategy];
    if (end[0] - start[0] > 7 * name.length) {
      group.append(svgText(name, [(start[0] + end[0]) / 2, start[1] - 12], "middle"));
    }
    return group;
  });
  const line = polyline(data.curve.stretches.flatMap((stretch) => stretch.points.map(frame.toScreen)));
  byId("areas").replaceChildren(...groups, svg("path", { class: "curve", d: line }), frame.drawing);
  return {
    frame,
    parts: regions,
    pixel: ([position]) => frame.toScreen([position, curveHeight(position)]),
    cursor([position]) {
      const [[x, y], [, y1], [, y2]] = [curveHeight(position), 0, 1].map((up) => frame.toScreen([position, up]));
      return [svg("line", { x1: x, x2: x, y1, y2 }), svg("circle", { cx: x, cy: y, r: 5 })];
    },
  };
}
