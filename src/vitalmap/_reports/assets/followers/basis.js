// The cheapest basis at a point, before and after a removal.

class BasisFollower extends Follower {
  roleWords = { ...this.roleWords, "removed idle": "spare, lost", unused: "spare" };
  matroid = data.follower.matroid;
  weights = new Weights(data.follower.weights);

  constructor() {
    super();
    const { kind, rank, names, groups } = this.matroid;
    if (kind === "linear") this.work *= rank ** 2;
    // The groups get a column unless the names begin with them.
    this.namesGroups = names && data.labels.some((name, element) => !name.startsWith(names[groups[element]]));
  }

  /** The effect also has the `weight` of each element, and their greedy `order`. */
  effectAt(point, loss) {
    const { weight, order } = this.weights.at(point);
    const greedy = ({ removed, waived }) =>
      this.response(weight, greedyBasis(this.matroid, weight, order, risks.takenBy(removed)), waived);
    const [before, after] =
      this.matroid.kind === "listed"
        ? [loss.before ?? data.before, loss.after].map((bases) => this.cheapestListed(weight, bases))
        : [{ removed: [] }, loss].map(greedy);
    const replacements = without(after.chosen, before.chosen);
    const dropped = this.total(weight, without(before.chosen, after.chosen), before.missing);
    const damage = after.missing && !penalty ? null : this.total(weight, replacements, after.missing).minus(dropped);
    return { point, loss, before, after, damage, replacements, short: [], shortBefore: [], weight, order };
  }

  /** `waived` is the rank that lost nodes no longer need. */
  response(weight, chosen, waived = 0) {
    const missing = this.matroid.rank - waived - chosen.length;
    const value = () => this.total(weight, chosen, missing);
    return { value, chosen, short: [], penalties: penalty ? missing : 0, missing };
  }

  /** A matroid that was given as a Python function comes with a list of its cheapest bases instead. */
  cheapestListed(weight, bases) {
    const responses = bases.map((basis) => this.response(weight, basis));
    return responses.reduce((a, b) => (b.value().compare(a.value()) < 0 ? b : a));
  }

  total(weight, elements, penalties) {
    const sum = Rational.sum(elements.map(weight));
    return penalty ? sum.plus(penalty.times(penalties)) : sum;
  }

  layerKey() {
    return [["replacement", "replacement"], ["chosen", "cheapest network"], ["unused", "spare"]];
  }

  showPanel(effect) {
    const { names, groups } = this.matroid;
    const weights = [data.unit ? `Weight (${data.unit})` : "Weight", (e) => withCommas(effect.weight(e).rounded())];
    showCatalogue(effect, this.roleWords, {
      order: effect.order,
      groupOf: (element) => (names ? groups[element] : 0),
      beforeRole: this.namesGroups ? [["Group", (element) => names[groups[element]]]] : [],
      afterRole: [weights],
    });
  }
}
