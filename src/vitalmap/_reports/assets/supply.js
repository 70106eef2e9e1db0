// Unserved demand: the greatest of a list of affine functions, each of a set of nodes that are short.

const allDemand = data.matroid.kind === "supply" ? affine(data.matroid.total) : null;

/** Of the pieces that tie, the one with the fewest nodes names no node that can be served in full. */
function greatestPiece(pieces, place) {
  const valued = pieces.map((piece) => ({ short: piece.short, value: (piece.at ??= affine(piece.row))(place) }));
  return valued.reduce((a, b) => ((b.value.compare(a.value) || a.short.length - b.short.length) > 0 ? b : a));
}

/** As `effectAt`. `short` are the nodes that the loss leaves short, and `shortBefore` those that are anyway. */
function shortageAt(point, loss) {
  const place = homogeneous(point);
  const [before, after] = [loss.before ?? data.before, loss.after].map((own) => greatestPiece(own, place));
  const damage = after.value.minus(before.value);
  const shortBefore = before.value.top ? before.short : [];
  const known = new Set([...shortBefore, ...(data.risks?.areNodes ? loss.removed : [])]);
  const short = damage.top ? after.short.filter((node) => !known.has(node)) : [];
  return { point, loss, replacements: [], short, shortBefore, baseline: before.value, whole: allDemand(place), damage };
}
