// Unserved demand. Each piece of its value belongs to a set of nodes that are short.

class DemandFollower extends Follower {
  outcomeList = "short";
  shadesLinks = !data.follower.isAssignment;
  total = affine(data.follower.total);

  /** Where only the total falls short, just the nodes that are cut off are shown as short. */
  bestPiece(pieces, place) {
    const best = super.bestPiece(pieces, place);
    return best.cutOff ? { ...best, short: best.cutOff, isTotal: true } : best;
  }

  words(effect) {
    const { point, before, after, short, damage } = effect;
    const [baseline, whole] = [before.value(), this.total(homogeneous(point))];
    const inUnits = (number) => `${amount(number)}\u00a0${data.unit}`.trim();
    const share = damage.top ? `${percentOf(damage, whole, 3)} of the total demand of ${inUnits(whole)}.` : "";
    const delivery = `network can deliver ${inUnits(whole.minus(after.value()))} of ${inUnits(whole)}.`;
    const lead = short.length ? "Beyond those, only the total falls short: the" : "The";
    return {
      share: "",
      change: share + (baseline.top ? ` Before any loss: ${inUnits(baseline)}.` : ""),
      title: this.shortageTitle(effect),
      names: short.map((node) => data.network.nodes[node]),
      most: READOUT_NAMES,
      remark: damage.top && after.isTotal ? `${lead} ${delivery}` : "",
    };
  }

  shortageTitle({ loss, before, after, short, shortBefore, damage }) {
    if (short.length) return `Cut off or short: ${counted(short.length, shortBefore.length ? "more node" : "node")}`;
    if (!damage.top) return before.value().top ? "Nothing more goes unserved" : "No node goes short";
    if (after.isTotal) return "Only the total falls short";
    return risks.lostNodes(loss.removed).length ? "No further node goes short" : "The nodes that were short get still less";
  }

  /** All links are in use. Those of an assignment are too dense for a strong colour. */
  layers() {
    return [[[...data.labels.keys()], data.follower.isAssignment ? "--spare" : "--faint", 1]];
  }

  layerKey() {
    return [[data.follower.isAssignment ? "unused" : "chosen", "link"]];
  }

  explainsShort({ after, short }) {
    return short.length > 0 || !after.isTotal;
  }
}
