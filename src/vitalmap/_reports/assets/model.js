// The follower: the cheapest basis at a point, before and after a removal.

const weightFunctions = data.weights.map(affine);
const parameterFunctions = data.chart.parameters.map(affine);
const penalty = data.penalty && Rational.list(data.penalty)[0];

const parametersAt = (point) => parameterFunctions.map((parameter) => parameter(homogeneous(point)));

/** Per kind of matroid: a function that adds an element to an independent set and says if it fitted. */
const builders = {
  graphic({ nodes, ends }) {
    const parent = nodes.map((_, node) => node);
    const root = (node) => {
      while (parent[node] !== node) node = parent[node] = parent[parent[node]];
      return node;
    };
    return (edge) => {
      const [u, v] = ends[edge].map(root);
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

/** From cheap to dear, ties by position. Floating point decides only where it clearly can. */
function greedyOrder(weights) {
  const rough = weights.map(({ top, bottom }) => (Number(bottom) < 1e300 ? Number(top) / Number(bottom) : NaN));
  return [...weights.keys()].sort((a, b) => {
    const gap = rough[a] - rough[b];
    return Math.abs(gap) > 1e-12 * Math.abs(rough[a]) && Number.isFinite(gap)
      ? gap
      : weights[a].compare(weights[b]) || a - b;
  });
}

function greedyBasis(weights, order, removed) {
  const add = builders[data.matroid.kind](data.matroid);
  const gone = new Set(removed);
  const basis = [];
  for (const element of order) {
    if (basis.length === data.matroid.rank) break;
    if (!gone.has(element) && add(element)) basis.push(element);
  }
  return penalty ? basis.filter((element) => weights[element].compare(penalty) <= 0) : basis;
}

function priced(weights, basis) {
  const missing = data.matroid.rank - basis.length;
  const value = Rational.sum(basis.map((element) => weights[element]));
  return { basis, missing, value: penalty ? value.plus(penalty.times(missing)) : value };
}

/** A matroid that was given as a Python function comes with a list of its cheapest bases instead. */
function cheapestListed(weights, bases) {
  return bases.map((basis) => priced(weights, basis)).reduce((a, b) => (b.value.compare(a.value) < 0 ? b : a));
}

/** What a strategy does at a point. A damage of null is infinite. */
function effectAt(point, index) {
  const place = homogeneous(point);
  const weights = weightFunctions.map((weight) => weight(place));
  const order = greedyOrder(weights);
  const strategy = data.strategies[index];
  const [before, after] =
    data.matroid.kind === "listed"
      ? [data.matroid.before, data.matroid.after[index]].map((bases) => cheapestListed(weights, bases))
      : [[], strategy.removed].map((removed) => priced(weights, greedyBasis(weights, order, removed)));
  const used = new Set(before.basis);
  const replacements = after.basis.filter((element) => !used.has(element));
  const damage = after.missing && !penalty ? null : after.value.minus(before.value);
  return { point, index, strategy, weights, order, before, after, replacements, damage };
}
