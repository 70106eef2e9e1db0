// What the adversary buys. Each type of risks has a class, and a table chooses it.

/** So many names fit a list of the readout. */
const READOUT_NAMES = 12;

/** Elements and nodes are special cases of this. */
class SharedRisks {
  /** The role in the network's key of a risk that is not counted. */
  uncountedRole = "bridge";
  /** The attributes of the heading of the catalogue's roles. */
  roleHeading = { class: "wide" };
  /** The replacements that the readout names. It has less room where it also lists what a loss takes. */
  readoutNames = READOUT_NAMES;

  name(risk) {
    return data.risks.names[risk];
  }

  /** The elements that these risks take. */
  takenBy(removed) {
    return [...new Set(removed.flatMap((risk) => data.risks.members[risk]))];
  }

  /** Those that have to be named apart from the risks. */
  takenApart(removed) {
    return this.takenBy(removed);
  }

  /** The nodes that go too. */
  lostNodes(removed) {
    return [];
  }

  /** The links that stand for these risks in a drawing. */
  markedLinks(removed) {
    return this.takenBy(removed);
  }

  /** A function that picks, of the links that risks take, those to draw in a network too dense to draw whole. */
  drawnInDense(effect) {
    return (links) => links;
  }

  /**
   * By role, the elements that a catalogue lists first, and those that follow. A shared risk takes many offers
   * that were not in use, and these would hide what changes.
   */
  catalogueRoles({ loss, before, replacements }) {
    const lost = this.takenBy(loss.removed);
    const idle = without(lost, before.chosen);
    return [
      { removed: without(lost, idle), replacement: replacements },
      { "removed idle": idle, secured: this.takenBy(loss.secured) },
    ];
  }
}

class ElementRisks extends SharedRisks {
  roleHeading = {};
  readoutNames = 4 * READOUT_NAMES;

  name(risk) {
    return data.labels[risk];
  }

  takenBy(removed) {
    return removed;
  }

  takenApart(removed) {
    return [];
  }

  catalogueRoles({ loss, replacements }) {
    return [{ removed: loss.removed, secured: loss.secured, replacement: replacements }, {}];
  }
}

class NodeRisks extends SharedRisks {
  uncountedRole = "cut-node";

  lostNodes(removed) {
    return removed;
  }

  markedLinks(removed) {
    return [];
  }

  /** A lost node has far more links than can be drawn, so only those in use are. */
  drawnInDense({ before }) {
    const used = new Set(before.chosen);
    return (links) => links.filter((link) => used.has(link));
  }
}

const RISKS = { elements: ElementRisks, shared: SharedRisks, nodes: NodeRisks };
const risks = new RISKS[data.risks.type]();
