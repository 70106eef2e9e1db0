// Any follower. Its value is the least, or if it is convex the greatest, of a list of affine pieces.

const penalty = data.penalty && Rational.list(data.penalty)[0];

/**
 * A subclass in `followers/` overrides what it can do better.
 *
 * A response has `value()`, the elements that are `chosen`, the nodes that are `short`, and its `penalties`.
 * An effect has the `point`, the `loss`, the responses `before` and `after` it, the `damage`, which is null if it
 * is infinite, the `replacements`, the nodes that the loss leaves `short`, and those that are `shortBefore` it.
 * It may say that its damage `isEstimate`.
 */
class Follower {
  /** The id of the readout's list that gets the names from `words`. It decides their colour. */
  outcomeList = "replacements";
  /** About how many weighings of an element one effect costs. */
  work = data.labels.length;
  /** The words of the key for the nodes that a loss leaves short. */
  shortWords = "cut off or short";
  /** Whether the links between such nodes are shaded too. */
  shadesLinks = true;
  /** The nodes that a network marks as the ends of routes. */
  ends = [];
  /** What a catalogue calls the roles of its elements, where that is not the role itself. */
  roleWords = { removed: "lost", "removed idle": "lost", secured: "protected", unused: "left" };

  /** What a loss, which is a strategy or a scene, does at a point. */
  effectAt(point, loss) {
    const place = homogeneous(point);
    const [before, after] = [loss.before ?? data.before, loss.after].map((own) => this.bestPiece(own, place));
    const damage = after.value()?.minus(before.value()) ?? null;
    const shortBefore = before.value().top ? before.short : [];
    const known = [...shortBefore, ...risks.lostNodes(loss.removed)];
    const short = damage?.top === 0n ? [] : without(after.short, known);
    const replacements = without(after.chosen, before.chosen);
    return { point, loss, before, after, damage, replacements, short, shortBefore };
  }

  /** Of the pieces that tie, the one with the fewest nodes names no node that can be served in full. */
  bestPiece(pieces, place) {
    const cut = pieces.find(({ row }) => row === null);
    if (cut) return { ...cut, value: () => null };
    const sign = data.follower.isConvex ? 1 : -1;
    const isBetter = (b, a) => (sign * b.value.compare(a.value) || a.piece.short.length - b.piece.short.length) > 0;
    const { piece, value } = pieces
      .map((piece) => ({ piece, value: (piece.at ??= affine(piece.row))(place) }))
      .reduce((a, b) => (isBetter(b, a) ? b : a));
    return { ...piece, value: () => value };
  }

  /** What the readout says beside the loss and its damage. It lists at most `most` of the `names`. */
  words({ before, after, replacements, damage }) {
    const baseline = before.value();
    return {
      share: damage?.top && baseline.top > 0n ? `(${damage.top > 0n ? "+" : ""}${percentOf(damage, baseline)})` : "",
      change: damage
        ? `${capitalised(data.choice)} goes from ${amount(baseline)} to ${amount(baseline.plus(damage))}.`
        : "Nothing can make up for this loss.",
      title: "Replacements",
      names: replacements.map((element) => data.labels[element]),
      most: risks.readoutNames,
      remark: after.penalties ? `Penalties paid: ${before.penalties} before, ${after.penalties} after.` : "",
    };
  }

  /** The strokes under the marks on a network, lowest first. Each is links, a colour, a width and perhaps a style. */
  layers({ after }) {
    return [
      [data.network.sparse ? [...data.labels.keys()] : [], "--spare", 1],
      [after.chosen, "--faint", 1.4],
    ];
  }

  /** The key to the replacements and the `layers`. Each entry is a role, its words and perhaps a style. */
  layerKey() {
    return [["replacement", "replacement"], ["chosen", "in use"], ["unused", "other link"]];
  }

  /** Whether the key explains the shade of the nodes that the loss leaves short. */
  explainsShort({ short }) {
    return short.length > 0;
  }

  /** Fill the panels that follow a network. */
  showDetails(effect) {}

  /** Fill the panel that stands in for a network. */
  showPanel(effect) {
    showCatalogue(effect, this.roleWords);
  }
}
