// One Gauss-Newton step for a group of targets, with each snapshot's gains projected out.
import { radiansApart } from '../../array/assembly/antennas';
import { complex, energy, realPart, realProduct, scaled, times } from '../../numerics/assembly/complex';
import { Hermitian, Symmetric } from '../../numerics/assembly/square';
import { Jacobian } from './jacobian';
import { longestStep } from './priors';
import { MOST_TOGETHER, snapshots, TIME_SPREAD, timeOf } from './shape';
import { Group, Parameter, PARAMETERS } from './target';
import { bases, Term, terms } from './terms';

/** Targets that drift apart by more radians than this overlap differently in each part of the window. */
const LEAST_PARTING = 0.03;
const MOST_PARTS = min(snapshots, 8);

/** The parameters that this radar can measure, and the place of each among them. */
export const free: Array<Parameter> = new Array<Parameter>();
const placeOf = new StaticArray<i32>(PARAMETERS);
for (let at = 0; at < terms.length; at++) {
  if (!free.includes(terms[at].parameter)) placeOf[terms[at].parameter] = free.push(terms[at].parameter) - 1;
}

export class NormalEquations {
  /** For each part of the window, of all bases: first each target's response, then the rest, basis by basis. */
  private readonly grams: Array<Hermitian> = new Array<Hermitian>();
  private parts: i32 = 1;
  private readonly normal: Symmetric = new Symmetric(MOST_TOGETHER * PARAMETERS);
  private readonly steps: StaticArray<f64> = new StaticArray<f64>(MOST_TOGETHER * PARAMETERS);
  private readonly gradient: StaticArray<f64> = new StaticArray<f64>(MOST_TOGETHER * PARAMETERS);
  /** The last step before it was shortened, and how long one may now be, in each parameter's longest steps. */
  private readonly lastLengths: StaticArray<f64> = new StaticArray<f64>(MOST_TOGETHER * PARAMETERS);
  private trusted: f64 = 1;
  /** The weight of what else is known of each parameter. */
  private readonly known: StaticArray<f64> = new StaticArray<f64>(MOST_TOGETHER * PARAMETERS);
  /** What multiplies each term's basis in one snapshot, and the row of that basis. */
  private readonly factors: StaticArray<v128> = new StaticArray<v128>(MOST_TOGETHER * terms.length);
  private readonly rows: StaticArray<i32> = new StaticArray<i32>(MOST_TOGETHER * terms.length);
  private readonly places: StaticArray<i32> = new StaticArray<i32>(MOST_TOGETHER * terms.length);
  /** Each response's product with itself. */
  readonly ownGains: StaticArray<f64> = new StaticArray<f64>(MOST_TOGETHER);
  private group: Group = changetype<Group>(0);

  constructor(private readonly jacobians: Array<Jacobian>) {}

  /** Solves for the gains, and sets up the equations for the rest. Gives the energy that the new gains explain. */
  start(group: Group): f64 {
    this.group = group;
    this.parts = isParting(group) ? MOST_PARTS : 1;
    for (let part = 0; part < this.parts; part++) this.fillGram(part);
    for (let member = 0, at = 0; member < group.size; member++) {
      for (let term = 0; term < terms.length; term++, at++) {
        this.rows[at] = terms[term].basis * group.size + member;
        this.places[at] = member * free.length + placeOf[terms[term].parameter];
      }
    }
    this.normal.clear(group.size * free.length);
    this.gradient.fill(0, 0, group.size * free.length);
    this.known.fill(0, 0, group.size * free.length);
    let explained: f64 = 0;
    for (let snapshot = 0; snapshot < snapshots; snapshot++) {
      explained += this.updateGains(snapshot);
      this.addData(snapshot);
    }
    return explained;
  }

  private gramOf(snapshot: i32): Hermitian {
    return this.grams[(snapshot * this.parts) / snapshots];
  }

  private fillGram(part: i32): void {
    if (part === this.grams.length) this.grams.push(new Hermitian(MOST_TOGETHER * bases.length));
    const gram = this.grams[part];
    const size = this.group.size;
    const time = ((<f64>part + 0.5) / this.parts - 0.5) * snapshots;
    gram.size = size * bases.length;
    for (let one = 0; one < size; one++) {
      for (let other = one; other < size; other++)
        this.jacobians[one].overlap(this.jacobians[other], time, gram, one, other, size);
      // A little more on the diagonal keeps the gains finite where two targets have met.
      this.ownGains[one] = realPart(gram.at(one, one)) + 1e-12;
      gram.set(one, one, complex(this.ownGains[one] * (1 + 1e-4), 0));
    }
    gram.sweep(size);
  }

  /** It also takes the gains' part out of the other products. */
  private updateGains(snapshot: i32): f64 {
    const gram = this.gramOf(snapshot);
    const size = this.group.size;
    let explained: f64 = 0;
    for (let basis = 0, row = 0; basis < bases.length; basis++) {
      for (let own = 0; own < size; own++, row++) {
        let sum = complex(0, 0);
        for (let member = 0; member < size; member++)
          sum = f64x2.sub(sum, times(gram.at(row, member), this.jacobians[member].products[snapshot]));
        const values = basis === 0 ? this.group.members[own].gains : this.jacobians[own].products;
        values[basis * snapshots + snapshot] = f64x2.add(values[basis * snapshots + snapshot], sum);
        if (basis === 0) explained += realProduct(sum, this.jacobians[own].products[snapshot]);
      }
    }
    return explained;
  }

  private fillFactors(snapshot: i32): void {
    for (let member = 0, at = 0; member < this.group.size; member++) {
      const gain = this.group.members[member].gains[snapshot];
      for (let index = 0; index < terms.length; index++) {
        const term: Term = terms[index];
        this.factors[at++] = scaled(times(gain, term.factor), term.isTimed ? timeOf(snapshot) : 1);
      }
    }
  }

  private addData(snapshot: i32): void {
    const gram = this.gramOf(snapshot);
    const factors = this.factors;
    this.fillFactors(snapshot);
    for (let member = 0, one = 0; member < this.group.size; member++) {
      const products = this.jacobians[member].products;
      for (let term = 0; term < terms.length; term++, one++) {
        const place = this.places[one];
        this.gradient[place] += realProduct(factors[one], products[terms[term].basis * snapshots + snapshot]);
        for (let other = 0; other <= one; other++) {
          const entry = realProduct(
            factors[one],
            times(gram.at(this.rows[one], this.rows[other]), factors[other]),
          );
          this.normal.add(
            place,
            this.places[other],
            this.places[other] === place && other !== one ? 2 * entry : entry,
          );
        }
      }
    }
  }

  /** How much more the fit would leave without a member, if the others stayed where they are. */
  reductionOf(member: i32): f64 {
    let reduction: f64 = 0;
    for (let snapshot = 0; snapshot < snapshots; snapshot++)
      reduction -=
        energy(this.group.members[member].gains[snapshot]) /
        realPart(this.gramOf(snapshot).at(member, member));
    return reduction;
  }

  /** Adds what else is known of a parameter: that it lies `gap` from where it is, with this weight. */
  addKnown(member: i32, parameter: Parameter, weight: f64, gap: f64): void {
    const place = member * free.length + placeOf[parameter];
    this.normal.add(place, place, weight);
    this.gradient[place] += weight * gap;
    this.known[place] += weight;
  }

  /** Takes the step, and gives the energy by which it changes the responses. */
  step(isFirst: bool): f64 {
    const group = this.group;
    this.normal.factor(1e-6);
    for (let at = 0; at < group.size * free.length; at++) this.steps[at] = this.gradient[at];
    this.normal.solve(this.steps);

    // The step is shortened as a whole, so that it keeps its direction.
    let explained: f64 = 0, longest: f64 = 0, onward: f64 = 0; // prettier-ignore
    for (let at = 0; at < group.size * free.length; at++) {
      explained += this.steps[at] * (this.gradient[at] - this.known[at] * this.steps[at]);
      const length = this.steps[at] / longestStep(free[at % free.length], group.members[at / free.length]);
      longest = max(longest, abs(length));
      onward += length * this.lastLengths[at];
      this.lastLengths[at] = length;
    }
    if (!isFinite(longest)) return 0;
    // On a body that is no point, full steps can swing to and fro for ever.
    this.trusted = isFirst ? 1 : onward < 0 ? this.trusted / 2 : this.trusted;
    const excess = max(1, longest / this.trusted);
    if (this.trusted < 1) explained /= excess * excess;
    for (let at = 0; at < group.size * free.length; at++)
      group.members[at / free.length].values[free[at % free.length]] += this.steps[at] /= excess;
    for (let snapshot = 0; snapshot < snapshots; snapshot++) this.followWithGains(snapshot);
    return explained;
  }

  /** The gains take up the part of the step that lies along the responses. */
  private followWithGains(snapshot: i32): void {
    const gram = this.gramOf(snapshot);
    this.fillFactors(snapshot);
    for (let member = 0; member < this.group.size; member++) {
      const gains = this.group.members[member].gains;
      for (let at = 0; at < this.group.size * terms.length; at++) {
        const moved = scaled(this.factors[at], this.steps[this.places[at]]);
        gains[snapshot] = f64x2.sub(gains[snapshot], times(gram.at(member, this.rows[at]), moved));
      }
    }
  }

  /** A parameter's variance after the last step, for noise of power 2. */
  spreadOf(member: i32, parameter: Parameter): f64 {
    return this.normal.inverseAt(member * free.length + placeOf[parameter]);
  }
}

function isParting(group: Group): bool {
  const lead = group.members[0].values;
  for (let member = 1; snapshots > 1 && member < group.size; member++) {
    const own = group.members[member].values;
    const x = own[Parameter.DriftX] - lead[Parameter.DriftX];
    if (radiansApart(x, own[Parameter.DriftZ] - lead[Parameter.DriftZ]) * TIME_SPREAD > LEAST_PARTING)
      return true;
  }
  return false;
}
