// Who fills which post. This takes the same steps as `_model/offers/allocation.py` and `posts.py`.

class Allocation {
  /** `choices` are the posts of each offer, and `rooms` the needs of the posts. */
  constructor(choices, rooms) {
    this.choices = choices;
    this.rooms = [...rooms];
    /** By post, a map from each of its offers to the amount. */
    this.held = rooms.map(() => new Map());
    /** The posts from which no path leads to one with room. */
    this.blocked = new Set();
  }

  /** Give as much of an amount as moving others can make room for. Returns what was given. */
  place(offer, count) {
    let left = count;
    for (let path; left && (path = this.path(offer)); ) {
      const movable = path.slice(0, -1).map(({ mover, source }) => this.held[source].get(mover));
      const share = movable.reduce(lesser, lesser(left, this.rooms[path[0].target]));
      for (const { mover, source, target } of path) {
        this.add(target, mover, share);
        if (source !== null) this.add(source, mover, -share);
      }
      left -= share;
    }
    return count - left;
  }

  withdraw(offer) {
    for (const post of this.choices[offer]) this.add(post, offer, -(this.held[post].get(offer) ?? 0n));
    this.blocked.clear();
  }

  add(post, offer, count) {
    const total = (this.held[post].get(offer) ?? 0n) + count;
    if (total) this.held[post].set(offer, total);
    else this.held[post].delete(offer);
    this.rooms[post] -= count;
  }

  /** A shortest augmenting path from an offer to a post with room, last step first; or else null. */
  path(start) {
    const [reached, seen, queue] = [new Map(), new Set(), [null]];
    for (const source of queue) {
      for (const mover of source === null ? [start] : this.held[source].keys()) {
        if (seen.has(mover)) continue;
        seen.add(mover);
        for (const target of this.choices[mover]) {
          if (reached.has(target) || this.blocked.has(target)) continue;
          const path = [{ mover, source, target }];
          reached.set(target, path[0]);
          queue.push(target);
          if (!this.rooms[target]) continue;
          while (path.at(-1).source !== null) path.push(reached.get(path.at(-1).source));
          return path;
        }
      }
    }
    for (const post of reached.keys()) this.blocked.add(post);
    return null;
  }
}

/** A move has an `offer`, its `count`, a `source`, or null if it steps in, and a `target`, or null if it is lost. */
function movesBetween(before, after) {
  const [gains, moves] = [new Map(), []];
  before.forEach((old, post) => {
    for (const offer of new Set([...old.keys(), ...after[post].keys()])) {
      const gain = (after[post].get(offer) ?? 0n) - (old.get(offer) ?? 0n);
      if (gain) gains.set(offer, (gains.get(offer) ?? new Map()).set(post, gain));
    }
  });
  for (const [offer, own] of [...gains].sort(([a], [b]) => a - b)) {
    for (const source of own.keys()) {
      for (const target of own.keys()) {
        const count = lesser(-own.get(source), own.get(target));
        if (count <= 0n) continue;
        own.set(source, own.get(source) + count).set(target, own.get(target) - count);
        moves.push({ offer, source, target, count });
      }
    }
    for (const [post, gain] of own) {
      if (gain > 0n) moves.push({ offer, source: null, target: post, count: gain });
      if (gain < 0n) moves.push({ offer, source: post, target: null, count: -gain });
    }
  }
  return moves;
}

/** By post, the moves `leaving` and `arriving`. A lost offer's post is followed by those that are left to fill it. */
function changesInChains(moves) {
  const [leaving, arriving, changes] = [new Map(), new Map(), new Map()];
  for (const move of moves) {
    for (const [byPost, post] of [[leaving, move.source], [arriving, move.target]]) {
      if (!byPost.has(post)) byPost.set(post, []);
      byPost.get(post).push(move);
    }
  }
  const pending = [...(arriving.get(null) ?? []).map(({ source }) => source), ...leaving.keys()].reverse();
  while (pending.length) {
    const post = pending.pop();
    if (post === null || changes.has(post)) continue;
    changes.set(post, { leaving: leaving.get(post) ?? [], arriving: arriving.get(post) ?? [] });
    for (const { source } of changes.get(post).arriving.toReversed()) pending.push(source);
  }
  return changes;
}
