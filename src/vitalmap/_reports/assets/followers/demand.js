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

  words({ point, loss, before, after, short, shortBefore, damage }) {
    const [baseline, whole] = [before.value(), this.total(homogeneous(point))];
    const inUnits = (number) => `${amount(number)}\u00a0${data.unit}`.trim();
    const share = damage.top ? `${percentOf(damage, whole, 3)} of the total demand of ${inUnits(whole)}.` : "";
    const nodes = short.length ? `: ${counted(short.length, shortBefore.length ? "more node" : "node")}` : "";
    let remark = "";
    if (damage.top && after.isTotal) {
      const delivery = `the network can deliver ${inUnits(whole.minus(after.value()))} of ${inUnits(whole)}`;
      remark = `${short.length ? "Beyond those, only" : "Only"} the total falls short: ${delivery}.`;
    } else if (damage.top && !short.length && !risks.lostNodes(loss.removed).length) {
      remark = "The nodes that were short before any loss get still less.";
    }
    const kind = after.isTotal ? "Cut off" : "Cut off or short";
    return {
      share: "",
      change: share + (baseline.top ? ` Before any loss: ${inUnits(baseline)}.` : ""),
      title: !short.length && shortBefore.length ? `Newly ${kind.toLowerCase()}` : kind + nodes,
      names: short.map((node) => data.network.nodes[node]),
      most: READOUT_NAMES,
      remark,
    };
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
