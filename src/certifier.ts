import { z } from 'zod';
import { type ArrayOptions, parseArray } from './config/array.js';
import { check } from './config/check.js';
import { type MatrixInput, parseMatrix } from './config/matrix.js';
import { MAX_TARGETS, oirSchema } from './config/search.js';
import { InputError } from './input-error.js';
import { vectorsOf } from './array/atoms.js';
import { exactRecovery, type Node, outInRatio } from './guarantees/exact-recovery.js';
import { type Budget, overlapsOf } from './guarantees/overlaps.js';
import * as uniform from './guarantees/uniform.js';

/** Each question may take this much work, some seconds, before it settles for bounds. */
const MAX_STEPS = 1.5e9;

export type Figure<Value = number> = uniform.Figure<Value>;

/** A condition's left side, and whether it is met. With `isBound`, `holds: false` means only that it is not shown. */
export interface Condition extends Figure {
  holds: boolean;
}

export interface NodeOptions {
  /** The atoms already chosen, counted from 0: none. */
  provisional?: number[];
  /** The out-support in-support energy ratio, below 1: 0, which is no noise. */
  oir?: number;
  /** The node's branches: 1. */
  branches?: number;
}

/** The paper's recovery guarantees. A support lists atoms, counted from 0. */
export interface Guarantees {
  coherence(): Figure;
  cumulativeCoherence(targets: number): Figure;
  erc(support: number[]): Condition;
  /** Without noise. */
  neumannErc(targets: number): Condition;
  oir(support: number[], snapshots: MatrixInput, options?: Pick<NodeOptions, 'provisional'>): number;
  mbErc(support: number[], options?: NodeOptions): Condition;
  mbCoherence(targets: number, options?: NodeOptions): Condition;
  /** The fewest branches that meet MB-coherence at one node. It is known to be no less than `atLeast`. */
  branchesNeeded(targets: number, options?: Omit<NodeOptions, 'branches'>): Figure & { atLeast: number };
  /** A tree that recovers any `targets` atoms. */
  branchVector(targets: number, options?: Pick<NodeOptions, 'oir'>): Figure<number[]>;
}

/** For a dictionary, or for positions with a `grid`. */
export function createGuarantees(array: ArrayOptions): Guarantees {
  const { atoms } = parseArray(array).manifold;
  if (atoms.isContinuous) throw new InputError('grid is missing: guarantees hold for a grid or a dictionary');
  const refine = overlapsOf(atoms);
  const budget = (): Budget => ({ steps: MAX_STEPS });
  const atomList = z
    .array(
      z
        .int()
        .min(0)
        .max(atoms.count - 1),
    )
    .max(MAX_TARGETS)
    .refine((list) => new Set(list).size === list.length, 'list each atom once');
  const nodeSchema = z.strictObject({
    provisional: atomList.default([]),
    oir: oirSchema.default(0),
    branches: z.int().min(1).default(1),
  });
  const parseNode = (options: NodeOptions = {}): Required<NodeOptions> =>
    check(nodeSchema, options, 'options');
  const sizeOf = (targets: number, provisional: number[] = []): number =>
    check(
      z
        .int()
        .min(provisional.length + 1)
        .max(Math.min(MAX_TARGETS, atoms.count)),
      targets,
      'targets',
    ) - provisional.length;
  const nodeOf = (given: number[], provisional: number[]): Node => {
    const support = check(atomList, given, 'support');
    if (provisional.length < support.length && provisional.every((atom) => support.includes(atom)))
      return { support, provisional };
    throw new InputError('provisional must be a part of the support, and leave at least one atom to find');
  };

  // A tree starts with the question that was most likely just asked, and goes on with what that left of its budget.
  let root: { question: string; needed: ReturnType<Guarantees['branchesNeeded']>; left: Budget } | undefined;
  const rootOf = (size: number, oir: number): NonNullable<typeof root> => {
    const [question, left] = [`${size} ${oir}`, budget()];
    if (root?.question !== question)
      root = { question, needed: uniform.branchesNeeded(refine(), size, oir, left), left };
    return root;
  };

  const mbErc: Guarantees['mbErc'] = (support, options) => {
    const { provisional, oir, branches } = parseNode(options);
    const value = exactRecovery(vectorsOf(atoms), nodeOf(support, provisional), branches);
    return { value, isBound: false, holds: value < 1 - oir - 1e-12 };
  };
  const mbCoherence: Guarantees['mbCoherence'] = (targets, options) => {
    const { provisional, oir, branches } = parseNode(options);
    const figure = uniform.mbCoherence(
      refine(provisional),
      sizeOf(targets, provisional),
      branches,
      oir,
      budget(),
    );
    return { ...figure, holds: figure.value < 2 };
  };
  return {
    coherence: () => uniform.cumulativeCoherence(refine(), 1, budget()),
    cumulativeCoherence: (targets) => uniform.cumulativeCoherence(refine(), sizeOf(targets), budget()),
    erc: (support) => mbErc(support),
    neumannErc: (targets) => mbCoherence(targets),
    oir(support, given, options) {
      const snapshots = parseMatrix(given, 'snapshots');
      if (snapshots.rows !== atoms.channels) {
        throw new InputError(
          `snapshots has ${snapshots.rows} rows, but there are ${atoms.channels} channels`,
        );
      }
      return outInRatio(vectorsOf(atoms), nodeOf(support, parseNode(options).provisional), snapshots);
    },
    mbErc,
    mbCoherence,
    branchesNeeded(targets, options) {
      const { provisional, oir } = parseNode(options);
      if (provisional.length === 0) return { ...rootOf(sizeOf(targets), oir).needed };
      return uniform.branchesNeeded(refine(provisional), sizeOf(targets, provisional), oir, budget());
    },
    branchVector(targets, options) {
      const [size, { oir }] = [sizeOf(targets), parseNode(options)];
      const { needed, left } = rootOf(size, oir);
      return uniform.branchVector(refine, size, oir, needed, { ...left });
    },
  };
}
