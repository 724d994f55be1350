// Algorithm 1 for a cell of the pipeline, with the number of targets unknown. The tree grows level by level, each node
// is refined off the grid, and one penalised likelihood chooses among supports of all sizes.
import { energyOf, Lanes } from '../../numerics/assembly/lanes';
import { Branch, Branches, MAIN_LOBE_RADIANS } from './branches';
import { Dictionary } from './dictionary';
import { Problem } from './problem';
import { LeastSquares, SHARED_OUTSIDE, Support } from './support';

/** Hears of each node of an observed search: its atoms from the root down, and at the last the share that is left. */
declare function onNode(depth: i32, atom: i32, unexplained: f64): void;

/** Asked before any work that a single branch does not need. It says that a deadline leaves no time for that. */
declare function isHurried(): bool;

/** Each pass keeps this many times as many nodes at a level as the one before. */
const WIDENING = 4;
/** A node of an adaptive tree has at most this many branches. */
const MOST_BRANCHES = 12;
/** So many more peaks would be scored if the support filled every channel. */
const HIDDEN_PEAKS = 80;
/** Every node takes one Gauss-Newton step, and one that may be the answer takes up to this many. */
const ANSWER_STEPS = 4;

/** Atoms that overlap can together explain this many times what the best of them does alone. */
const HOPE = 1.5;
/** An answer is settled if it leaves about what the noise would, were that this many deviations below its mean. */
const NOISE_SIGMAS = 3.0;

class Node extends Support {
  /** Where it and its parent are in the tree, and in a fixed tree how many of its siblings lie just before it. */
  index: i32 = 0;
  parent: i32 = 0;
  place: i32 = 0;
}

/** A branch that may become a node of the next level. */
class Offer {
  parent: Node = changetype<Node>(0);
  atom: i32 = 0;
  direction: v128 = f64x2.splat(0);
  cost: f64 = 0;
}

export class MultiBranch {
  /** How many nodes had their branches scored. */
  nodes: i32 = 0;
  /** How much more the best first atom at any other Doppler costs than the best of all. */
  dopplerMargin: f64 = 0;
  private readonly squares: LeastSquares;
  private readonly branches: Branches;
  /** The nodes of one pass, level after level. The first is the root. */
  private readonly tree: Array<Node> = [new Node()];
  private readonly offers: Array<Offer> = new Array<Offer>();
  private readonly excluded: Array<i32> = new Array<i32>();
  private offered: i32 = 0;
  private readonly trial: Support = new Support();
  private readonly kept: Support = new Support();
  private readonly pruned: Support = new Support();
  private best: Support = new Support();
  private isWide: bool = false;
  /** The least cost that a node could lead to whose best branch might have been a mere sidelobe. */
  private doubt: f64 = 0;

  constructor(
    private readonly dictionary: Dictionary,
    private readonly problem: Problem,
    private readonly bytes: usize,
    mostAtoms: i32,
    mostColumns: i32,
  ) {
    this.squares = new LeastSquares(dictionary, bytes, mostColumns);
    this.branches = new Branches(dictionary, bytes, mostAtoms, mostColumns);
  }

  /** The most that one atom explains of a vector. */
  strongest(vector: Lanes): f64 {
    this.start(vector, 1);
    this.findBranches(this.tree[0], 1);
    return this.branches.count > 0 ? this.branches.all[0].reduction : 0;
  }

  /** Fills `best` from the `columns` of a signal subspace. */
  search(subspace: Lanes, columns: i32, best: Support): void {
    this.start(subspace, columns);
    this.best = best;
    best.copy(this.tree[0]);
    best.cost = this.problem.costOf(best, best.left, 0);
    this.doubt = this.dopplerMargin = Infinity;
    this.grow(this.isFixed ? i32.MAX_VALUE : 1);
    this.polish();
    for (let width = WIDENING; this.isOpen; width *= WIDENING) {
      const affordable = (this.problem.nodes - this.nodes) / max(best.size + 1, WIDENING);
      const isFull = this.grow(max(2, min(width, affordable)));
      this.polish();
      if (!isFull || affordable <= width) break;
    }
    for (let size = 1; this.problem.isObserved && size <= best.size; size++) {
      this.trial.copy(best);
      this.trial.size = size;
      this.squares.fit(this.trial, false);
      this.observe(this.trial);
    }
  }

  private start(subspace: Lanes, columns: i32): void {
    this.squares.start(subspace, columns);
    this.problem.columns = columns;
    this.problem.total = this.tree[0].left = energyOf(subspace, columns * this.bytes);
    this.nodes = 0;
  }

  private get isFixed(): bool {
    return this.problem.branches.length > 0;
  }

  /** Whether another choice on the way might have left less, and an adaptive search has nodes to find out. */
  private get isDoubtful(): bool {
    return !this.isFixed && this.doubt < this.best.cost - this.problem.price / 2 && this.hasEffort;
  }

  /** The tree widens while the answer leaves more than the floor explains. */
  private get isOpen(): bool {
    const best = this.best;
    // The noise itself may have left less than its mean.
    const luck = NOISE_SIGMAS * sqrt(this.problem.noisePower * max(0, this.problem.noiseLeftBy(best.size)));
    const least = this.problem.costOf(best, this.problem.leastLeftOf(best.size) - luck, 0);
    return this.isDoubtful && least < best.cost - this.problem.price / 2;
  }

  /** One pass, which keeps the best `width` nodes of each level. It gives whether any level had that many. */
  private grow(width: i32): bool {
    const tree = this.tree;
    let isFull = false;
    this.isWide = width > 1;
    let top: Node | null = tree[0];
    for (let first = 0, end = 1, depth = 0; top && depth < this.problem.depth; depth++) {
      const wanted = this.isFixed ? this.problem.branches[depth] : min(MOST_BRANCHES, width + 1);
      this.offered = 0;
      // A level's best node goes on whatever the effort, so that every pass ends in an answer.
      for (; first < end; first++)
        if (tree[first] === top || this.hasEffort)
          this.expand(tree[first], wanted, this.isFixed ? width : WIDENING * width);
      top = null;
      for (let at = 0; at < this.offered && end - first < width; at++) {
        if (top && isHurried()) break;
        const node = this.sprout(this.offers[at], first, end);
        if (!node) continue;
        end++;
        if (!top || node.cost < top.cost) top = node;
      }
      isFull = isFull || end - first === width;
      if (top) this.consider(top);
    }
    return isFull;
  }

  private get hasEffort(): bool {
    return (this.isFixed || this.nodes < this.problem.nodes) && !isHurried();
  }

  /** Offers a node's best branches, unless nothing below it can beat the answer. At most `kept` offers stay. */
  private expand(node: Node, wanted: i32, kept: i32): void {
    if (this.problem.boundOf(node, Infinity) >= this.best.cost) return;
    const branches = this.branches;
    this.excluded.length = 0;
    if (this.isFixed) this.exclude(node);
    this.findBranches(node, wanted + 1 + this.excluded.length);
    let most: f64 = 0;
    for (let at = 0; at < branches.count; at++) most = max(most, branches.all[at].reduction);
    const bound = this.problem.boundOf(node, HOPE * most);
    if (bound >= this.best.cost && !this.isFixed) return;
    // A weak branch may be a mere sidelobe. A very weak one shows a crowd that no tree could resolve.
    const isWeak =
      most * this.problem.channels <
      this.problem.price * (node.left - this.squares.columns * this.problem.noiseEdge);
    const isFew = node.left - this.problem.leastLeftOf(node.size) < (HOPE * most * this.problem.depth) / 2;
    if (isWeak && isFew) this.doubt = min(this.doubt, bound);
    for (let at = 0; at < branches.count && wanted > 0; at++) {
      const branch = branches.all[at];
      if (this.isExcluded(branch) || this.isAliasIn(node, branch)) continue;
      const price = this.dictionary.priceOf(branch.direction, branch.doppler);
      this.offer(node, branch, this.problem.costOf(node, node.left - branch.reduction, 1) + price, kept);
      // An alias takes no branch from the likelier Dopplers.
      if (price === 0 || this.isFixed) wanted--;
    }
    for (let at = this.offered - 1; at > 0 && node.size === 0; at--) {
      if (this.dictionary.dopplerOf(this.offers[at].atom) !== this.dictionary.dopplerOf(this.offers[0].atom))
        this.dopplerMargin = this.offers[at].cost - this.offers[0].cost;
    }
  }

  private findBranches(node: Support, wanted: i32): void {
    const problem = this.problem;
    // A fixed tree's last level takes the atom that leaves the least.
    const isLast = node.size === problem.branches.length - 1;
    this.nodes++;
    this.squares.fit(node, false);
    const ridge = problem.noiseEdge + (isLast ? 100 : problem.likelihood.errorShare) * this.problem.total;
    // Targets of one cell seldom have different aliases, so only the root and a wider pass try them all.
    let dopplers = node.size === 0 || this.isWide ? this.dictionary.dopplers : this.dictionary.plainDopplers;
    for (let at = 0; at < node.size; at++) dopplers = max(dopplers, node.dopplers[at] + 1);
    // The more of the channels a support fills, the more of an atom it can hide, and the lower that atom's peak may lie.
    const hidden = this.isFixed ? 0 : (HIDDEN_PEAKS * node.size) / problem.channels;
    this.branches.find(
      this.squares,
      wanted + dopplers - 1 + hidden,
      dopplers,
      ridge,
      this.isFixed ? node : null,
    );
  }

  /** Lists the paper's C̄: the earlier siblings of a node and of its ancestors. */
  private exclude(node: Node): void {
    for (let at = 0; at < node.place; at++)
      this.excluded.push(this.tree[node.index - 1 - at].atoms[node.size - 1]);
    if (node.size > 1) this.exclude(this.tree[node.parent]);
  }

  /** An atom's own direction at another Doppler could only make up for what that atom misses. */
  private isAliasIn(node: Support, branch: Branch): bool {
    for (let at = 0; at < node.size; at++) {
      if (node.dopplers[at] === branch.doppler) continue;
      if (this.dictionary.radiansBetween(node.directions[at], branch.direction) < MAIN_LOBE_RADIANS)
        return true;
    }
    return false;
  }

  private isExcluded(branch: Branch): bool {
    for (let at = 0; at < this.excluded.length; at++)
      if (this.branches.isOnLobe(branch, this.excluded[at])) return true;
    return false;
  }

  /** An adaptive tree's offers are kept cheapest first, and a fixed tree's in the order of the scores. */
  private offer(parent: Node, branch: Branch, cost: f64, kept: i32): void {
    const offers = this.offers;
    if (this.offered === offers.length) offers.push(new Offer());
    const offer = offers[this.offered];
    let place = this.offered;
    for (; place > 0 && offers[place - 1].cost > cost && !this.isFixed; place--)
      offers[place] = offers[place - 1];
    offers[place] = offer;
    offer.parent = parent;
    offer.atom = branch.atom;
    offer.direction = branch.direction;
    offer.cost = cost;
    this.offered = min(kept, this.offered + 1);
  }

  /** Makes the node at `end`, unless one of its level, from `first` on, has its atoms already, or they meet. */
  private sprout(offer: Offer, first: i32, end: i32): Node | null {
    if (end === this.tree.length) this.tree.push(new Node());
    const node = this.tree[end];
    node.copy(offer.parent);
    node.add(offer.atom, offer.direction, this.dictionary.dopplerOf(offer.atom));
    for (let at = first; at < end && !this.isFixed; at++) if (this.isSame(node, this.tree[at])) return null;
    node.index = end;
    node.parent = offer.parent.index;
    node.place = end > first && this.tree[end - 1].parent === node.parent ? this.tree[end - 1].place + 1 : 0;
    if (this.refine(node, 1) === Infinity) return null;
    this.observe(node);
    return node;
  }

  private isSame(one: Support, other: Support): bool {
    for (let at = one.size - 1; at >= 0; at--) {
      let match = 0;
      while (
        match < other.size &&
        (one.dopplers[at] !== other.dopplers[match] ||
          this.dictionary.radiansBetween(one.directions[at], other.directions[match]) > MAIN_LOBE_RADIANS / 2)
      )
        match++;
      if (match === other.size) return false;
    }
    return true;
  }

  /** A level's best node may be the answer, or hold it among atoms that later ones have made needless. */
  private consider(node: Support): void {
    const pruned = this.pruned;
    pruned.copy(node);
    if (this.refine(pruned, ANSWER_STEPS) < node.cost) node.copy(pruned);
    else pruned.copy(node);
    for (let at = 0; at < pruned.size && pruned.size > 1; at++) {
      const isOvertaken = pruned.reductions[at] < pruned.reductions[pruned.size - 1];
      if (!isOvertaken && (pruned.outsides[at] > SHARED_OUTSIDE || at === node.size - 1)) continue;
      this.trial.copy(pruned, at);
      if (this.refine(this.trial, ANSWER_STEPS) >= pruned.cost) continue;
      pruned.copy(this.trial);
      at = -1;
    }
    if (pruned.cost < this.best.cost) this.best.copy(pruned);
  }

  /** One wrong atom is the usual fault, or two sidelobes in the place of one target. */
  private polish(): void {
    const best = this.best, kept = this.kept; // prettier-ignore
    this.tryDopplers();
    if (best.size > 2 && this.isDoubtful) {
      kept.copy(best, best.weakest);
      kept.copy(kept, kept.weakest);
      this.complete(-1, 0);
    }
    for (let at = 0; at < best.size && best.size > 1 && this.isDoubtful; at++) {
      kept.copy(best, at);
      this.complete(best.atoms[at], best.reductions[at] / 2);
    }
  }

  /** Adds to the kept atoms the best one besides `former`, if that explains `least`. */
  private complete(former: i32, least: f64): void {
    const branches = this.branches, kept = this.kept; // prettier-ignore
    this.findBranches(kept, 2);
    const rank = i32(former >= 0 && branches.count > 0 && branches.isOnLobe(branches.all[0], former));
    const branch = branches.all[rank];
    if (rank >= branches.count || branch.reduction < least || this.isAliasIn(kept, branch)) return;
    kept.add(branch.atom, branch.direction, branch.doppler);
    if (this.refine(kept, 1) < Infinity) this.consider(kept);
  }

  /** Dopplers whose atoms are much alike can be told apart only once the other atoms are in place. */
  private tryDopplers(): void {
    const best = this.best;
    for (let at = 0; at < best.size; at++) {
      for (let doppler = 0; doppler < this.dictionary.dopplers; doppler++) {
        if (doppler === best.dopplers[at] || this.dictionary.coherenceOf(doppler, best.dopplers[at]) < 0.5)
          continue;
        this.trial.copy(best);
        this.trial.dopplers[at] = doppler;
        if (this.problem.costOf(this.trial, this.problem.leastLeftOf(best.size), 0) >= best.cost) continue;
        if (this.refine(this.trial, 1) < best.cost) best.copy(this.trial);
      }
    }
  }

  /** Gives the support's new cost. */
  private refine(support: Support, steps: i32): f64 {
    const isApart = this.squares.refine(support, steps, this.problem.channels * this.squares.columns);
    return (support.cost = isApart ? this.problem.costOf(support, support.left, 0) : Infinity);
  }

  private observe(node: Support): void {
    for (let at = 0; this.problem.isObserved && at < node.size; at++)
      onNode(at + 1, node.atoms[at], at === node.size - 1 ? node.left / this.problem.total : NaN);
  }
}
