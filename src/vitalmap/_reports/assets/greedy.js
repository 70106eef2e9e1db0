// The greedy algorithm, in exact arithmetic.

/** Per kind of matroid: a function that adds an element to an independent set and says if it fitted. */
const builders = {
  graphic() {
    const { nodes, ends, sources } = data.network;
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

/** Almost by value, at the speed of a plain sort of numbers: each one's last bits make way for its index. */
function roughOrder(values) {
  const keys = values.map((value) => (Number.isFinite(value) ? value : 0));
  const words = new Uint32Array(keys.buffer);
  for (let i = 0; i < keys.length; i++) words[2 * i] = i;
  keys.sort();
  return Array.from(keys, (_, i) => words[2 * i]);
}

/** A weight for each element, as an affine function. */
class Weights {
  constructor(rows) {
    this.functions = rows.map(affine);
    // Each in floating point, as a constant and slopes; not a number if that cannot hold it.
    this.rough = rows.map(([bottom, ...tops]) =>
      tops.map((top) => (Number(bottom) < 1e300 ? Number(top) / Number(bottom) : NaN)),
    );
    this.slack = this.rough.map((row) => 1e-12 * row.reduce((sum, entry) => sum + Math.abs(entry), 1e-280));
    // Equal weights have one number, which spares most ties the exact comparison.
    const numbers = new Map(rows.map((row, element) => [`${row}`, element]));
    this.kinds = rows.map((row) => numbers.get(`${row}`));
  }

  /** A function from an element to its exact `weight` at the point, and the elements' greedy `order` there. */
  at(point) {
    const [place, exact] = [homogeneous(point), new Array(this.functions.length)];
    const weight = (element) => (exact[element] ??= this.functions[element](place));
    return { weight, order: this.order(point, weight) };
  }

  /** From cheap to dear, ties by position. Floating point decides only where it clearly can. */
  order(point, weight) {
    const { slack, kinds } = this;
    const place = point.map((x) => x.toNumber());
    const rough = new Float64Array(this.rough.length);
    this.rough.forEach((row, element) => {
      rough[element] = row[0];
      for (let i = 0; i < place.length; i++) rough[element] += row[i + 1] * place[i];
    });
    return roughOrder(rough).sort((a, b) => {
      const gap = rough[a] - rough[b];
      if (Math.abs(gap) > slack[a] + slack[b] && Number.isFinite(gap)) return gap;
      return (kinds[a] !== kinds[b] && weight(a).compare(weight(b))) || a - b;
    });
  }
}

function greedyBasis(matroid, weight, order, removed) {
  const add = builders[matroid.kind](matroid);
  const gone = new Set(removed);
  const basis = [];
  for (const element of order) {
    if (basis.length === matroid.rank) break;
    if (!gone.has(element) && add(element)) basis.push(element);
  }
  while (penalty && basis.length && weight(basis.at(-1)).compare(penalty) > 0) basis.pop();
  return basis;
}
