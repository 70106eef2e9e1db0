// Rational numbers of any size, so that ties and huge weights come out as they do in Python.

const magnitude = (integer) => (integer < 0n ? -integer : integer);
const gcd = (a, b) => {
  while (b) [a, b] = [b, a % b];
  return magnitude(a);
};

class Rational {
  /** The denominator is positive. Nothing is reduced until it is shown. */
  constructor(top, bottom = 1n) {
    this.top = BigInt(top);
    this.bottom = BigInt(bottom);
  }

  /** From a common denominator followed by numerators. */
  static list([bottom, ...tops]) {
    return tops.map((top) => new Rational(top, bottom));
  }

  static sum(terms) {
    const tops = new Map();
    for (const { top, bottom } of terms) tops.set(bottom, (tops.get(bottom) ?? 0n) + top);
    return [...tops].reduce((sum, [bottom, top]) => sum.plus(new Rational(top, bottom)), new Rational(0));
  }

  plus(other) {
    return new Rational(this.top * other.bottom + other.top * this.bottom, this.bottom * other.bottom);
  }

  minus(other) {
    return this.plus(other.times(-1));
  }

  times(integer) {
    return new Rational(this.top * BigInt(integer), this.bottom);
  }

  /** Divided by a positive number. */
  over(other) {
    return new Rational(this.top * other.bottom, this.bottom * other.top);
  }

  compare(other) {
    const gap = this.bottom === other.bottom ? this.top - other.top : this.minus(other).top;
    return gap < 0n ? -1 : gap > 0n ? 1 : 0;
  }

  /** For numbers of moderate size, whatever the size of their two parts. */
  toNumber() {
    return Number((this.top << 64n) / this.bottom) / 2 ** 64;
  }

  toString() {
    const common = gcd(this.top, this.bottom);
    return common === this.bottom ? `${this.top / common}` : `${this.top / common}/${this.bottom / common}`;
  }

  /** To so many significant digits, but with all digits before the point in a number of usual size. */
  rounded(wanted = 6) {
    if (!this.top) return "0";
    const size = magnitude(this.top);
    const shift = wanted + 14 + `${this.bottom}`.length - `${size}`.length;
    const scale = 10n ** BigInt(Math.abs(shift));
    const long = `${shift > 0 ? (size * scale) / this.bottom : size / (this.bottom * scale)}`;
    let whole = long.length - shift;
    const count = whole <= 12 ? Math.max(wanted, whole) : wanted;
    const kept = `${(BigInt(long.slice(0, count + 1)) + 5n) / 10n}`;
    whole += kept.length - count;
    return (this.top < 0n ? "-" : "") + placePoint(kept.replace(/0+$/, ""), whole);
  }
}

/** Digits of which so many stand before the decimal point. */
function placePoint(digits, whole) {
  if (whole > Math.max(12, digits.length) || whole < -4) return `${placePoint(digits, 1)}e${whole - 1}`;
  if (whole <= 0) return `0.${"0".repeat(-whole)}${digits}`;
  if (whole >= digits.length) return digits.padEnd(whole, "0");
  return `${digits.slice(0, whole)}.${digits.slice(whole)}`;
}

/** A point as integers: its coordinates' common denominator, then their numerators. */
function homogeneous(point) {
  const bottom = point.reduce((lcm, x) => (lcm / gcd(lcm, x.bottom)) * x.bottom, 1n);
  return [bottom, ...point.map((x) => x.top * (bottom / x.bottom))];
}

function dot(first, second) {
  let sum = 0n;
  for (let i = 0; i < first.length; i++) sum += first[i] * second[i];
  return sum;
}

/** From a common denominator, constant and slopes, to a function of a homogeneous point. */
function affine(row) {
  const [bottom, ...tops] = row.map(BigInt);
  return (point) => new Rational(dot(tops, point), bottom * point[0]);
}
