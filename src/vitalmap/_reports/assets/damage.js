// The damage on a slice of the map: lines of equal damage, or shades between them.

const WEIGHINGS = 600_000;
const SHADES = ["#fff6e5", "#fee3b8", "#fdc98c", "#fcab6b", "#f98a57", "#ee6a48", "#dc4b3a", "#c2332f"];

/** The slice as small triangles. Each corner is [x, y, damage], in positions and in floating point. */
function damageMesh(parts, held) {
  const whole = convexHull(parts.flatMap((part) => part.polygon));
  const centre = [0, 1].map((axis) => whole.reduce((sum, corner) => sum + corner[axis], 0) / whole.length);
  const wanted = Math.min(700, WEIGHINGS / follower.work);
  const steps = Math.max(2, Math.floor(Math.sqrt((2 * wanted) / whole.length)));
  const known = new Map();
  const measured = ([x, y]) => {
    const point = [x, y].map((position) => new Rational(Math.round(position * 2 ** 30), 2 ** 30));
    const key = `${point[0].top} ${point[1].top}`;
    if (!known.has(key)) {
      const depths = parts.map(({ flat }) =>
        Math.min(...flat.map(([offset, across, up]) => offset + across * x + up * y)),
      );
      const { strategy } = parts[depths.indexOf(depths.reduce((a, b) => Math.max(a, b)))];
      const { damage } = follower.effectAt([...point, ...held], data.strategies[strategy]);
      known.set(key, [x, y, Number(damage?.rounded(12))]);
    }
    return known.get(key);
  };
  return whole.flatMap((a, side) => {
    const b = whole[(side + 1) % whole.length];
    const at = (i, j) => measured(centre.map((c, axis) => c + (i * (a[axis] - c) + j * (b[axis] - c)) / steps));
    const triangles = [];
    for (let i = 0; i < steps; i++) {
      for (let j = 0; i + j < steps; j++) {
        triangles.push([at(i, j), at(i + 1, j), at(i, j + 1)]);
        if (i + j + 1 < steps) triangles.push([at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)]);
      }
    }
    return triangles;
  });
}

/** Andrew's monotone chain. Corners that are almost in line are dropped. */
function convexHull(points) {
  const sorted = points
    .map((point) => point.map((x) => Math.round(x * 1e9) / 1e9))
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const half = (ordered) => {
    const chain = [];
    const turn = ([ax, ay], [bx, by], [x, y]) => (bx - ax) * (y - ay) - (by - ay) * (x - ax);
    for (const point of ordered) {
      while (chain.length > 1 && turn(chain.at(-2), chain.at(-1), point) < 1e-8) chain.pop();
      chain.push(point);
    }
    return chain.slice(0, -1);
  };
  return [...half(sorted), ...half([...sorted].reverse())];
}

/** Round values strictly between the two, and fewer than there are shades. */
function levelsBetween(low, high) {
  if (!(high - low > 1e-6 * high && Number.isFinite(high))) return [];
  const unit = 10 ** Math.floor(Math.log10((high - low) / 7));
  const step = unit * [1, 2, 5, 10].find((k) => 7 * k * unit >= high - low);
  const first = Math.floor(low / step + 1e-9) + 1;
  return Array.from({ length: Math.ceil(high / step - 1e-9) - first }, (_, i) =>
    Number(((first + i) * step).toPrecision(12)),
  );
}

/** All slices are shaded between the same levels, so that a colour means one damage throughout. */
const shadedLevels = () => levelsBetween(...data.damageRange.map(Number));
const shade = (band, levels) => SHADES[Math.round((band * (SHADES.length - 1)) / Math.max(levels.length, 3))];

/** A strip of the shades, with each level at the border between two. */
function showShadeKey() {
  const levels = shadedLevels();
  const [least, greatest] = data.damageRange.map((end) => withCommas(`${Number(Number(end).toPrecision(4))}`));
  const bands = [null, ...levels].map((level, band) =>
    html("li", { style: `--shade:${shade(band, levels)}` }, html("span", {}, band ? withCommas(`${level}`) : "")),
  );
  const range = least === greatest ? least : `${least} to ${greatest}`;
  const title = `Damage${data.unit && ` in ${data.unit}`}: ${range} on the whole map`;
  byId("shade-key").replaceChildren(html("p", {}, title), html("ol", {}, ...bands));
}

/** Returns the key. `labels` already keeps clear of the names of the areas. */
function drawDamage(mesh, frame, labels, isShaded) {
  const heights = mesh.flat().map((corner) => corner[2]);
  const levels = isShaded ? shadedLevels() : levelsBetween(Math.min(...heights), Math.max(...heights));
  const above = (level) => mesh.map((triangle) => clippedPolygon(triangle, (corner) => corner[2] - level));
  const [shades, lines, texts] = [[], [], []];
  [mesh, ...levels.map(above)].forEach((polygons, band) => {
    const d = polygons
      .filter((polygon) => polygon.length > 2)
      .map((polygon) => `${polyline(polygon.map(frame.toScreen))}Z`);
    if (isShaded && d.length) shades.push(svg("path", { class: "shade", fill: shade(band, levels), d: d.join("") }));
    if (!band) return;
    const level = levels[band - 1];
    const onLevel = (polygon) => polygon.filter((corner) => Math.abs(corner[2] - level) <= 1e-10 * level);
    const segments = polygons
      .map(onLevel)
      .filter((ends) => ends.length >= 2)
      .map((ends) => ends.map(frame.toScreen));
    lines.push(svg("path", { class: "level", d: segments.map(polyline).join("") }));
    const spots = segments.map(([start]) => start).sort((a, b) => a[0] - b[0] || a[1] - b[1]);
    for (const share of [0.5, 0.35, 0.65, 0.2, 0.8]) {
      const spot = spots[Math.floor(share * spots.length)];
      const placed = spot ? labels.place(withCommas(`${level}`), spot, 10, [0], "level-name") : [];
      texts.push(...placed);
      if (placed.length) break;
    }
  });
  byId("damage-layer").replaceChildren(...lines, ...texts);
  byId("areas").append(svg("g", { class: "shades" }, ...shades));
  return levels.length
    ? `Thin lines join points of equal damage${data.unit && `, in ${data.unit}`}; they are interpolated.`
    : "";
}
