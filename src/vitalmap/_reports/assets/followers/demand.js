// Unserved demand. Each piece of its value belongs to a set of nodes that are short.

class DemandFollower extends Follower {
  outcomeList = "short";
  shadesLinks = !data.follower.isAssignment;
  total = affine(data.follower.total);

  words({ point, before, short, shortBefore, damage }) {
    const [baseline, whole] = [before.value(), this.total(homogeneous(point))];
    const inUnits = (number) => `${amount(number)}\u00a0${data.unit}`.trim();
    const share = damage.top ? `${percentOf(damage, whole, 3)} of the total demand of ${inUnits(whole)}.` : "";
    return {
      share: "",
      change: share + (baseline.top ? ` Before any loss: ${inUnits(baseline)}.` : ""),
      title: `Cut off or short: ${counted(short.length, shortBefore.length ? "more node" : "node")}`,
      names: short.map((node) => data.network.nodes[node]),
      most: READOUT_NAMES,
      remark: "",
    };
  }

  /** All links are in use. Those of an assignment are too dense for a strong colour. */
  layers() {
    return [[[...data.labels.keys()], data.follower.isAssignment ? "--spare" : "--faint", 1]];
  }

  layerKey() {
    return [[data.follower.isAssignment ? "unused" : "chosen", "link"]];
  }

  explainsShort() {
    return true;
  }
}
