// The slopes of a point response, weighted against the tapered noise, and their products with a residual.
import { ROW_BYTES, spreadX, spreadZ, turnsOf } from '../../array/assembly/antennas';
import {
  complex,
  conjugate,
  energy,
  realPart,
  realProduct,
  scaled,
  squared,
  times,
} from '../../numerics/assembly/complex';
import { noiseGain, TaperedNoise } from '../../numerics/assembly/hann';
import {
  claimLanes,
  cosineOf,
  dot,
  energyOf,
  GROUP_BYTES,
  imOf,
  Lanes,
  minus,
  multiply,
  plus,
  put,
  putProduct,
  reOf,
  sineOf,
  splat,
  sumOf,
} from '../../numerics/assembly/lanes';
import { Hermitian } from '../../numerics/assembly/square';
import { isMixed } from '../../waveforms/assembly/slow-time';
import { binsPerWavelength, oversampling, taperLength } from '../../waveforms/assembly/waveform';
import { Patch } from './patch';
import { PointResponse, walkBlurOf } from './point-response';
import {
  dopplerBins,
  MOST_BINS,
  MOST_ROWS,
  PLANE_BYTES,
  snapshots,
  TIME_SPREAD_WITHIN,
  timeOf,
} from './shape';
import { Parameter, Target } from './target';
import { bases, BY_DOPPLER, BY_PEAK, IS_RESHAPED, Plane, PLANES } from './terms';

/** Weighing against the tapered noise lengthens both tapers, and so the blur of a walk by this factor. */
const WALK_SMEARING = 2.0;

const rangeNoise: TaperedNoise = new TaperedNoise(taperLength, oversampling, MOST_ROWS);
const dopplerNoise = new TaperedNoise(dopplerBins, 1, MOST_BINS);
/** A residual's planes summed with the weights of K, and with those of K′. */
const alongShape = claimLanes(PLANE_BYTES);
const alongSlope = claimLanes(PLANE_BYTES);
/** Of two targets: the products of their planes, and those of K and K′. */
const planeProducts = new StaticArray<v128>(PLANES * PLANES);
const binProducts = new StaticArray<f64>(4);

export class Jacobian {
  readonly response: PointResponse = new PointResponse();
  /** Each basis's product with the residual, snapshot by snapshot. */
  readonly products: StaticArray<v128> = new StaticArray<v128>(bases.length * snapshots);
  /** The same for the slope along range walk. */
  private readonly walkProducts: StaticArray<v128> = new StaticArray<v128>(snapshots);
  /** The energy of the residual at the target's range and Doppler, with the channels kept apart. */
  left: f64 = 0;
  /** The noise in a product with the response, over the response's product with itself. */
  noiseGain: f64 = 1;
  private readonly planes: StaticArray<Lanes> = new StaticArray<Lanes>(PLANES);
  private readonly weights: StaticArray<Lanes> = new StaticArray<Lanes>(PLANES);
  private readonly shapeWeights: StaticArray<f64> = new StaticArray<f64>(MOST_BINS);
  private readonly slopeWeights: StaticArray<f64> = new StaticArray<f64>(MOST_BINS);
  /** The same two for each bin, as a group's real and imaginary parts. */
  private readonly binWeights: Lanes = claimLanes(MOST_BINS * GROUP_BYTES);
  private bytes: usize = 0;
  private bins: i32 = 0;

  constructor() {
    this.planes[Plane.Value] = this.response.value;
    this.planes[Plane.ByPeak] = this.response.byPeak;
    for (let at = 0; at < bases.length; at++) {
      const plane = bases[at].plane;
      if (!this.planes[plane]) this.planes[plane] = claimLanes(PLANE_BYTES);
      if (!this.weights[plane]) this.weights[plane] = claimLanes(PLANE_BYTES);
    }
  }

  evaluate(target: Target, patch: Patch, time: f64): void {
    const response = this.response;
    this.bytes = patch.bytes;
    this.bins = patch.bins;
    response.overRange(target, patch, time, this.planes[Plane.ByDoppler]);
    response.overDoppler(target, patch);
    for (let plane = Plane.Value; plane <= Plane.ByDoppler; plane++)
      if (this.planes[plane]) weighRows(this.weights[plane], this.planes[plane], patch.rows);
    if (spreadX > 0) this.turn(Plane.ByX, 1, 0);
    if (spreadZ > 0) this.turn(Plane.ByZ, 0, 1);
    for (let plane = 0; isMixed && plane < PLANES; plane++) {
      if (!this.planes[plane]) continue;
      response.encode(this.planes[plane]);
      response.encode(this.weights[plane]);
    }

    const inverse = dopplerNoise.inverse(patch.bins);
    for (let bin = 0; bin < patch.bins; bin++) {
      this.shapeWeights[bin] = sumOfProducts(inverse, bin * patch.bins, response.shape, patch.bins);
      this.slopeWeights[bin] = sumOfProducts(inverse, bin * patch.bins, response.slope, patch.bins);
      put(this.binWeights + bin * GROUP_BYTES, splat(this.shapeWeights[bin]), splat(this.slopeWeights[bin]));
    }
    const weights = this.weights[Plane.Value];
    const shapes = this.shapeWeights;
    this.noiseGain =
      noiseGain(energyOf(weights, this.bytes), realPart(dot(weights, response.value, this.bytes))) *
      noiseGain(
        sumOfProducts(shapes, 0, shapes, patch.bins),
        sumOfProducts(shapes, 0, response.shape, patch.bins),
      );
  }

  /** A change of direction turns each channel's phase in proportion to its position. */
  private turn(plane: Plane, x: f64, z: f64): void {
    for (let at: usize = 0; at < ROW_BYTES; at += GROUP_BYTES) {
      const radians = turnsOf(at, 2 * Math.PI * x, 2 * Math.PI * z);
      for (let entry = at; entry < this.bytes; entry += ROW_BYTES) {
        const value = this.planes[Plane.Value] + entry;
        const weight = this.weights[Plane.Value] + entry;
        put(
          this.planes[plane] + entry,
          f32x4.neg(f32x4.mul(radians, imOf(value))),
          f32x4.mul(radians, reOf(value)),
        );
        put(
          this.weights[plane] + entry,
          f32x4.neg(f32x4.mul(radians, imOf(weight))),
          f32x4.mul(radians, reOf(weight)),
        );
      }
    }
  }

  /** Sets the weighted products of its bases with another's, at one time. Basis b of member m has row b · size + m. */
  overlap(other: Jacobian, time: f64, gram: Hermitian, member: i32, otherMember: i32, size: i32): void {
    const isTurned = time !== 0 && other !== this;
    if (isTurned) this.fillParting(other, time);
    for (let theirs = 0; theirs < PLANES; theirs++) {
      let plane = other.planes[theirs];
      if (!plane) continue;
      for (let row: usize = 0; isTurned && row < this.bytes; row += ROW_BYTES)
        multiply(alongShape + row, plane + row, alongSlope, ROW_BYTES);
      if (isTurned) plane = alongShape;
      for (let own = 0; own < (other === this ? theirs + 1 : PLANES); own++) {
        if (!this.planes[own]) continue;
        planeProducts[own * PLANES + theirs] = dot(this.weights[own], plane, this.bytes);
        if (other === this)
          planeProducts[theirs * PLANES + own] = conjugate(planeProducts[own * PLANES + theirs]);
      }
    }
    const theirs = other.response;
    binProducts[0] = sumOfProducts(this.shapeWeights, 0, theirs.shape, this.bins);
    binProducts[1] = sumOfProducts(this.shapeWeights, 0, theirs.slope, this.bins);
    binProducts[2] = sumOfProducts(this.slopeWeights, 0, theirs.shape, this.bins);
    binProducts[3] = sumOfProducts(this.slopeWeights, 0, theirs.slope, this.bins);
    for (let row = 0; row < bases.length; row++) {
      for (let column = other === this ? row : 0; column < bases.length; column++) {
        const product = planeProducts[bases[row].plane * PLANES + bases[column].plane];
        const factor = binProducts[2 * i32(bases[row].isSlope) + i32(bases[column].isSlope)];
        gram.set(row * size + member, column * size + otherMember, scaled(product, factor));
      }
    }
  }

  /** Writes to `alongSlope` how far the other's channels have turned against its own. */
  private fillParting(other: Jacobian, time: f64): void {
    const own = this.response.target.values;
    const theirs = other.response.target.values;
    const x = (theirs[Parameter.DriftX] - own[Parameter.DriftX]) * time;
    const z = (theirs[Parameter.DriftZ] - own[Parameter.DriftZ]) * time;
    for (let at: usize = 0; at < ROW_BYTES; at += GROUP_BYTES)
      put(alongSlope + at, cosineOf(turnsOf(at, x, z)), sineOf(turnsOf(at, x, z)));
  }

  /** Takes the products with one snapshot's planes, for which the response was made last. */
  correlate(planes: Lanes, snapshot: i32): void {
    const weights = this.weights[Plane.Value];
    const bytes = this.bytes, rowBytes = ROW_BYTES, planeBytes = PLANE_BYTES; // prettier-ignore
    const shapes = alongShape, slopes = alongSlope, bins = this.binWeights, binsEnd = bins + this.bins * GROUP_BYTES; // prettier-ignore
    let sumRe = splat(0), sumIm = splat(0), squares = splat(0); // prettier-ignore
    for (let at: usize = 0; at < rowBytes; at += GROUP_BYTES) {
      const backRe = reOf(this.response.turned + at);
      const backIm = f32x4.neg(imOf(this.response.turned + at));
      let re = splat(0), im = splat(0); // prettier-ignore
      for (let entry = at; entry < bytes; entry += rowBytes) {
        let shapeRe = splat(0), shapeIm = splat(0), slopeRe = splat(0), slopeIm = splat(0); // prettier-ignore
        for (let bin = bins, from = planes + entry; bin < binsEnd; bin += GROUP_BYTES, from += planeBytes) {
          shapeRe = f32x4.add(shapeRe, f32x4.mul(reOf(bin), reOf(from)));
          shapeIm = f32x4.add(shapeIm, f32x4.mul(reOf(bin), imOf(from)));
          slopeRe = f32x4.add(slopeRe, f32x4.mul(imOf(bin), reOf(from)));
          slopeIm = f32x4.add(slopeIm, f32x4.mul(imOf(bin), imOf(from)));
        }
        const summedRe = minus(shapeRe, backRe, shapeIm, backIm);
        const summedIm = plus(shapeRe, backIm, shapeIm, backRe);
        re = f32x4.add(re, plus(reOf(weights + entry), summedRe, imOf(weights + entry), summedIm));
        im = f32x4.add(im, minus(reOf(weights + entry), summedIm, imOf(weights + entry), summedRe));
        put(shapes + entry, summedRe, summedIm);
        putProduct(slopes + entry, slopeRe, slopeIm, backRe, backIm);
      }
      sumRe = f32x4.add(sumRe, re);
      sumIm = f32x4.add(sumIm, im);
      squares = f32x4.add(squares, plus(re, re, im, im));
    }
    this.left = (snapshot > 0 ? this.left : 0) + sumOf(squares);
    this.products[snapshot] = complex(sumOf(sumRe), sumOf(sumIm));
    for (let at = 1; at < bases.length; at++)
      this.products[at * snapshots + snapshot] = dot(
        this.weights[bases[at].plane],
        bases[at].isSlope ? slopes : shapes,
        bytes,
      );
    // The bases are those of a point that stands still, and see less of one that walks far: still less of its slopes.
    const smearing = this.response.isWalking
      ? 1 + WALK_SMEARING * walkBlurOf(this.response.target.doppler, TIME_SPREAD_WITHIN)
      : 1;
    for (let at = snapshot; smearing > 1 && at < this.products.length; at += snapshots)
      this.products[at] = scaled(this.products[at], sqrt(smearing) * (at === snapshot ? 1 : smearing));
    if (IS_RESHAPED) return;
    const within = times(dot(this.weights[Plane.ByPeak], slopes, bytes), complex(0, 1 / (2 * Math.PI)));
    const across = scaled(this.products[BY_PEAK * snapshots + snapshot], timeOf(snapshot));
    this.walkProducts[snapshot] = f64x2.add(within, across);
  }

  /**
   * The Doppler, in bins, that the residual shows beyond the target's own by what does not fold: the shape along range
   * under a code, and otherwise the range walk.
   */
  dopplerExcess(): f64 {
    const response = this.response;
    const plane = IS_RESHAPED ? Plane.ByDoppler : Plane.ByPeak;
    const ofShape = sumOfProducts(this.shapeWeights, 0, response.shape, this.bins);
    const ofSlope = sumOfProducts(this.slopeWeights, 0, response.slope, this.bins) / squared(2 * Math.PI);
    let product: f64 = 0, information: f64 = 0; // prettier-ignore
    for (let snapshot = 0; snapshot < snapshots; snapshot++) {
      const gain = response.target.gains[snapshot];
      product += realProduct(
        gain,
        IS_RESHAPED ? this.products[BY_DOPPLER * snapshots + snapshot] : this.walkProducts[snapshot],
      );
      information += energy(gain) * (IS_RESHAPED ? ofShape : ofSlope + ofShape * squared(timeOf(snapshot)));
    }
    information *= realPart(dot(this.weights[plane], this.planes[plane], this.bytes));
    return product / (information * (IS_RESHAPED ? 1 : -binsPerWavelength) + 1e-30);
  }
}

function sumOfProducts<T extends number>(
  one: StaticArray<T>,
  first: i32,
  other: StaticArray<f64>,
  count: i32,
): f64 {
  let sum: f64 = 0;
  for (let at = 0; at < count; at++) sum += <f64>one[first + at] * other[at];
  return sum;
}

/** into = covariance⁻¹ · plane, along range. */
function weighRows(into: Lanes, plane: Lanes, rows: i32): void {
  const inverse = rangeNoise.inverse(rows);
  const rowBytes = ROW_BYTES;
  const end = plane + rows * rowBytes;
  for (
    let row = 0, factors = changetype<usize>(inverse);
    row < rows;
    row++, factors += rows * sizeof<f32>()
  ) {
    for (let first = plane; first < plane + rowBytes; first += GROUP_BYTES, into += GROUP_BYTES) {
      let re = splat(0), im = splat(0); // prettier-ignore
      for (let from = first, factor = factors; from < end; from += rowBytes, factor += sizeof<f32>()) {
        re = f32x4.add(re, f32x4.mul(v128.load32_splat(factor), reOf(from)));
        im = f32x4.add(im, f32x4.mul(v128.load32_splat(factor), imOf(from)));
      }
      put(into, re, im);
    }
  }
}
