// The follower: the cheapest basis at a point, before and after a removal.

const weightFunctions = data.weights.map(affine);
const parameterFunctions = data.chart.parameters.map(affine);
const penalty = data.penalty && Rational.list(data.penalty)[0];

const parametersAt = (point) => parameterFunctions.map((parameter) => parameter(homogeneous(point)));

/** Per kind of matroid: a function that adds an element to an independent set and says if it fitted. */
const builders = {
  graphic({ nodes, ends, sources }) {
    const parent = new Int32Array(nodes.length).map((_, node) => node);
    for (const source of sources) parent[source] = sources[0];
    const root = (node) => {
      while (parent[node] !== node) node = parent[node] = parent[parent[node]];
      return node;
    };
    return (edge) => {
      const u = root(ends[edge][0]);
      const v = root(ends[edge][1]);
      parent[u] = v;
      return u !== v;
    };
  },

  partition({ groups, take }) {
    const room = [...take];
    return (element) => room[groups[element]]-- > 0;
  },

  /** Bareiss elimination, in which every division is exact. */
  linear({ vectors }) {
    const pivots = [];
    return (element) => {
      let vector = vectors[element].map(BigInt);
      let previous = 1n;
      for (const { column, row } of pivots) {
        const factor = vector[column];
        vector = vector.map((entry, i) => (entry * row[column] - factor * row[i]) / previous);
        previous = row[column];
      }
      const column = vector.findIndex(Boolean);
      if (column >= 0) pivots.push({ column, row: vector });
      return column >= 0;
    };
  },
};

/** Each weight in floating point, as a constant and slopes; not a number if that cannot hold it. */
const roughWeights = data.weights.map(([bottom, ...tops]) =>
  tops.map((top) => (Number(bottom) < 1e300 ? Number(top) / Number(bottom) : NaN)),
);
const slack = roughWeights.map((row) => 1e-12 * row.reduce((sum, entry) => sum + Math.abs(entry), 1e-280));
/** Equal weights have one number, which spares most ties the exact comparison. */
const firstAlike = new Map(data.weights.map((row, element) => [`${row}`, element]));
const kinds = data.weights.map((row) => firstAlike.get(`${row}`));

/** Almost by value, at the speed of a plain sort of numbers: each one's last bits make way for its index. */
function roughOrder(values) {
  const keys = values.map((value) => (Number.isFinite(value) ? value : 0));
  const words = new Uint32Array(keys.buffer);
  for (let i = 0; i < keys.length; i++) words[2 * i] = i;
  keys.sort();
  return Array.from(keys, (_, i) => words[2 * i]);
}

/** From cheap to dear, ties by position. Floating point decides only where it clearly can. */
function greedyOrder(point, weight) {
  const place = point.map((x) => x.toNumber());
  const rough = new Float64Array(roughWeights.length);
  roughWeights.forEach((row, element) => {
    rough[element] = row[0];
    for (let i = 0; i < place.length; i++) rough[element] += row[i + 1] * place[i];
  });
  return roughOrder(rough).sort((a, b) => {
    const gap = rough[a] - rough[b];
    if (Math.abs(gap) > slack[a] + slack[b] && Number.isFinite(gap)) return gap;
    return (kinds[a] !== kinds[b] && weight(a).compare(weight(b))) || a - b;
  });
}

function greedyBasis(weight, order, removed) {
  const add = builders[data.matroid.kind](data.matroid);
  const gone = new Set(removed);
  const basis = [];
  for (const element of order) {
    if (basis.length === data.matroid.rank) break;
    if (!gone.has(element) && add(element)) basis.push(element);
  }
  while (penalty && basis.length && weight(basis.at(-1)).compare(penalty) > 0) basis.pop();
  return basis;
}

function total(weight, elements, penalties) {
  const sum = Rational.sum(elements.map(weight));
  return penalty ? sum.plus(penalty.times(penalties)) : sum;
}

/** `waived` is the rank that lost nodes no longer need. */
function response(weight, basis, waived = 0) {
  const missing = data.matroid.rank - waived - basis.length;
  return { basis, missing, value: () => total(weight, basis, missing) };
}

/** A matroid that was given as a Python function comes with a list of its cheapest bases instead. */
function cheapestListed(weight, bases) {
  return bases.map((basis) => response(weight, basis)).reduce((a, b) => (b.value().compare(a.value()) < 0 ? b : a));
}

function without(elements, others) {
  const isOther = new Uint8Array(data.weights.length);
  for (const element of others) isOther[element] = 1;
  return elements.filter((element) => !isOther[element]);
}

/** What a loss, which is a strategy or a scene, does at a point. A damage of null is infinite. */
function effectAt(point, loss) {
  if (allDemand) return shortageAt(point, loss);
  const [place, exact] = [homogeneous(point), new Array(data.weights.length)];
  const weight = (element) => (exact[element] ??= weightFunctions[element](place));
  const order = greedyOrder(point, weight);
  const [before, after] =
    data.matroid.kind === "listed"
      ? [loss.before ?? data.before, loss.after].map((bases) => cheapestListed(weight, bases))
      : [{ removed: [] }, loss].map(({ removed, waived }) =>
          response(weight, greedyBasis(weight, order, takenBy(removed)), waived),
        );
  const replacements = without(after.basis, before.basis);
  const dropped = total(weight, without(before.basis, after.basis), before.missing);
  const damage = after.missing && !penalty ? null : total(weight, replacements, after.missing).minus(dropped);
  return { point, loss, weight, order, before, after, replacements, damage };
}
