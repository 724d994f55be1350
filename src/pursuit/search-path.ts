import { type ComplexMatrix, energyOf } from '../numerics/matrix.js';
import type { Workspace } from '../numerics/workspace.js';
import { type Manifold, nearestAtoms, parametersOf } from '../array/manifold.js';
import { LeastSquares } from './least-squares.js';
import { discountUnresolved, refine, parameterVariances } from './refine.js';
import type { Chooser } from './tree.js';
import { NodeScorer } from './node-scorer.js';

const REFINE_ITERATIONS = 24;
/** Refinement ends once a step gains less than this many noise powers. */
const NEGLIGIBLE_GAIN = 0.02;
const CLOSE_INDEPENDENCE = 0.1;
const ON_RESIDUAL = { subspaceRank: 0, refinesAtoms: true };

/** Some atoms, fitted. Energies are shares of the snapshots' own. */
export interface Answer {
  /** The manifold's parameters, atom after atom. */
  parameters: number[];
  /** The atom that each was chosen as, before it was refined. */
  support: number[];
  residual: number;
  /** How much the residual would rise without each. */
  reductions: number[];
}

/** The steps that one search is made of, on snapshots of unit energy. It counts the nodes that they score. */
export class SearchPath {
  nodes = 0;
  readonly workspace: Workspace;
  readonly manifold: Manifold;
  readonly #levels: number;
  readonly #squares: LeastSquares;
  readonly snapshots: ComplexMatrix;
  /** Energy in components that the search does without. */
  readonly #cut: number;
  #scorer?: NodeScorer;
  #fitted?: Answer;

  /** No answer will have more than `most` atoms. */
  constructor(workspace: Workspace, manifold: Manifold, snapshots: ComplexMatrix, most: number, cut: number) {
    this.workspace = workspace;
    this.manifold = manifold;
    this.#levels = most + 1;
    this.#cut = cut;
    this.#squares = new LeastSquares(workspace, manifold, snapshots, most);
    this.snapshots = snapshots;
  }

  /** Whether to do only what an answer cannot do without. */
  get isSpent(): boolean {
    return this.#squares.effort.isSpent;
  }

  /** Fits the answer with as many of the grid's best atoms as make `count`. It costs far less than a fit for each. */
  filled({ support: start, parameters }: Answer, count: number): Answer {
    const support = [...start];
    while (support.length < count) {
      const [best] = this.choose(support, 1, ON_RESIDUAL);
      if (!best) break;
      support.push(best.atom);
    }
    return this.fit(support, parameters);
  }

  /** Scores a node on the grid. */
  readonly choose: Chooser = (support, wanted, scoring, excluded) => {
    this.nodes++;
    this.#scorer ??= new NodeScorer(this.workspace, this.manifold.atoms, this.snapshots, this.#levels);
    return this.#scorer.choose(support, wanted, scoring, excluded);
  };

  /** Fits these atoms. Between grid points they are refined together, starting from any `known` parameters. */
  fit(support: number[], known: readonly number[] = []): Answer {
    const { manifold } = this;
    const squares = this.#squares;
    let parameters = parametersOf(manifold, support, known);
    let residual: number;
    if (manifold.isContinuous) {
      const tolerance = NEGLIGIBLE_GAIN / (manifold.channels * this.snapshots.columns);
      ({ parameters, residual } = refine(squares, parameters, REFINE_ITERATIONS, tolerance));
    } else residual = squares.fit(parameters);
    residual += this.#cut;
    const reductions = squares.reductions();
    if (manifold.isContinuous && squares.independence < CLOSE_INDEPENDENCE) {
      const noisePower =
        residual /
        (Math.max(1, manifold.channels - support.length - parameters.length / 2) * this.snapshots.columns);
      discountUnresolved(parameters, parameterVariances(squares), noisePower, reductions);
    }
    return (this.#fitted = { parameters, support, residual, reductions });
  }

  without({ support, parameters }: Answer, index: number): Answer {
    const dimensions = this.manifold.axes.length;
    return this.fit(support.toSpliced(index, 1), parameters.toSpliced(index * dimensions, dimensions));
  }

  /** The best atoms to add, and about how much each would explain. */
  candidates(answer: Answer, wanted: number): { atom: number; reduction: number }[] {
    const { manifold } = this;
    const { parameters, support } = answer;
    // The part of the residual that lies in the searched columns.
    const left = answer.residual - this.#cut;
    if (!manifold.isContinuous || support.length === 0) {
      return this.choose(support, wanted, ON_RESIDUAL).map(({ atom, residual }) => ({
        atom,
        reduction: left - residual,
      }));
    }
    // A strong target between grid points would hide a weak one, so the grid sees only what the refined fit leaves.
    if (this.#fitted !== answer) this.#squares.fit(parameters);
    this.#fitted = answer;
    this.#scorer = undefined;
    this.nodes++;
    const rest = this.#squares.residual(1 / Math.sqrt(left || 1));
    const nearest = nearestAtoms(manifold, parameters);
    const choices = new NodeScorer(this.workspace, manifold.atoms, rest, this.#levels).choose(
      nearest,
      wanted,
      ON_RESIDUAL,
    );
    const energy = energyOf(rest);
    return choices.map(({ atom, residual }) => ({ atom, reduction: left * (energy - residual) }));
  }
}
