// The regions: exact for finding the one that holds a point, in floating point for drawing them.

const regions = data.regions.map(({ strategy, sides }) => {
  const exact = sides.map((side) => side.map(BigInt));
  const rough = exact.map((side) => {
    const largest = side.map(magnitude).reduce((a, b) => (a > b ? a : b));
    return side.map((entry) => new Rational(entry, largest).toNumber());
  });
  return { strategy, exact, rough };
});

function regionAt(point, candidates) {
  const place = homogeneous(point);
  return candidates.find((region) => region.exact.every((side) => dot(side, place) >= 0n));
}

const parameterFunctions = data.chart.parameters.map(affine);
const parametersAt = (point) => parameterFunctions.map((parameter) => parameter(homogeneous(point)));

const grids = data.chart.sides.map((side) => Rational.list(side.grid));
const gridSteps = grids.map(([, step]) => step.toNumber());

/** The nearest position along a side at which the parameter is a short decimal, or an end. */
function snapped(side, position) {
  const [start, step] = grids[side];
  const exact = start.plus(step.times(Math.round((position - start.toNumber()) / gridSteps[side])));
  if (position <= 0 || exact.top < 0n) return new Rational(0);
  return position >= 1 || exact.top > exact.bottom ? new Rational(1) : exact;
}

/** The part of a convex polygon where `height` is at least zero. */
function clippedPolygon(polygon, height) {
  const heights = polygon.map(height);
  const part = [];
  polygon.forEach((corner, i) => {
    const next = (i + 1) % polygon.length;
    if (heights[i] >= 0) part.push(corner);
    if (heights[i] * heights[next] < 0) {
      const step = heights[i] / (heights[i] - heights[next]);
      part.push(corner.map((x, axis) => x + step * (polygon[next][axis] - x)));
    }
  });
  return part;
}

/** The regions that show when all sides but the first two are held at the given positions. */
function slice(held) {
  const parts = [];
  for (const region of regions) {
    let polygon = [[0, 0], [1, 0], [1, 1], [0, 1]];
    const flat = [];
    for (const [constant, across, up, ...others] of region.rough) {
      const offset = others.reduce((sum, slope, i) => sum + slope * held[i], constant);
      flat.push([offset, across, up]);
      polygon = clippedPolygon(polygon, ([x, y]) => offset + across * x + up * y);
      if (polygon.length < 3) break;
    }
    if (polygon.length >= 3) parts.push({ ...region, polygon, flat });
  }
  return parts;
}
