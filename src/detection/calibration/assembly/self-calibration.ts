// The kernels that ../kernels.ts starts, and documents.
import { laneOfChannel, receivers, ROW_BYTES } from '../../../array/assembly/antennas';
import { complex, imaginaryPart, realPart } from '../../../numerics/assembly/complex';
import { claimLanes, Lanes, setValue, valueAt } from '../../../numerics/assembly/lanes';
import { fitted, patch, rowReach } from './echo-fit';
import { weights } from './gain-fit';

export { radiansApart } from '../../../array/assembly/antennas';
export { fitEcho } from './echo-fit';
export { addEcho, align, solveGains } from './gain-fit';

export function claimRow(): Lanes {
  return claimLanes(ROW_BYTES);
}

export function copyRow(into: Lanes, from: Lanes): void {
  memory.copy(into, from, ROW_BYTES);
}

export function write(row: Lanes, channel: i32, re: f64, im: f64): void {
  setValue(row, laneOfChannel(channel / receivers, channel % receivers), complex(re, im));
}

export function read(row: Lanes, channel: i32, isImaginary: bool): f64 {
  const value = valueAt(row, laneOfChannel(channel / receivers, channel % receivers));
  return isImaginary ? imaginaryPart(value) : realPart(value);
}

export function weigh(channel: i32, weight: f64): void {
  write(weights, channel, weight * weight, 0);
}

export function patchReach(): i32 {
  return rowReach;
}

export function patchRow(offset: i32): Lanes {
  return patch + (offset + rowReach) * ROW_BYTES;
}

export function fittedDirection(isZ: bool): f64 {
  return isZ ? imaginaryPart(fitted.direction) : realPart(fitted.direction);
}

export function fittedPeak(): f64 {
  return fitted.peak;
}

export function fittedDoppler(): f64 {
  return fitted.doppler;
}
