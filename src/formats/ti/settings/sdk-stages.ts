// What a `.cfg` file asks of the processing, as the stages' settings.
import { oneOf, show } from '../../../text/phrases.js';
import type { Settings } from '../../../config/schema.js';
import { rangeBiasIn } from './sdk-antennas.js';
import type { Commands } from './sdk-commands.js';

type Span = [number, number];

/** Commands that change neither the samples nor what is found in them. */
const HARMLESS =
  /^(sensor(Start|Stop)|flushCfg|lowPower|guiMonitor|CQ\w+|\w+Monitor|\w+MonCfg|monCalibReportCfg|calibData|measureRangeBias\w+|ddmPhaseShiftAntOrder|configDataPort|queryDemoStatus|version)$/i;
/** Commands whose first number, after the subframe's, turns them on. */
const SWITCHED = /^(extendedMaxVelocity|calibDcRangeSig|multiObjBeamForming|nearFieldCfg)$/i;
const MAX_NAMED = 24;

export function stagesIn(commands: Commands, hasElevation: boolean, warnings: string[]): Settings {
  const narrowed: string[] = [];
  const spanOf = (
    line: string,
    key: string,
    given: number[] | undefined,
    [least, most]: Span,
  ): Span | undefined => {
    if (!given) return undefined;
    const span: Span = [Math.max(least, given[0]), Math.min(most, given[1])];
    if (span[0] === least && span[1] === most) return undefined;
    if (span[1] - span[0] < 0.01)
      warnings.push(`${line} is not used: nothing lies from ${given[0]} to ${given[1]}`);
    else if (key.startsWith('elevation') && !hasElevation)
      warnings.push(`the elevations of ${line} are not used: these antennas measure none`);
    else return (narrowed.push(`detect.${key} [${span.join(', ')}] (${line})`), span);
    return undefined;
  };
  const limits = commands.ofFrame('cfarFovCfg', 3);
  const limitOf = (axis: number): number[] | undefined =>
    limits.findLast(([kind]) => kind === axis)?.slice(1);
  const halves = commands
    .ofFrame('fovCfg', 2)
    .at(-1)
    ?.flatMap((half) => [-half, half]);
  const view = commands.ofFrame('aoaFovCfg', 4).at(-1);
  const [line, angles] = view ? ['aoaFovCfg', view] : ['fovCfg', halves];
  const detect = Object.entries({
    rangeM: spanOf('cfarFovCfg', 'rangeM', limitOf(0), [0, Infinity]),
    rangeRateMps: spanOf('cfarFovCfg', 'rangeRateMps', limitOf(1), [-Infinity, Infinity]),
    fieldOfViewDeg: spanOf(line, 'fieldOfViewDeg', angles, [-90, 90]),
    elevationFieldOfViewDeg: spanOf(line, 'elevationFieldOfViewDeg', angles?.slice(2), [-90, 90]),
    rangeBiasM: rangeBiasIn(commands) || undefined,
  }).filter(([, value]) => value !== undefined);
  const removeClutter = !!commands.ofFrame('clutterRemoval', 1).at(-1)?.[0];
  if (removeClutter) narrowed.push('window.removeClutter (clutterRemoval)');
  if (narrowed.length > 0)
    warnings.push(
      `the .cfg file hides targets, unless --config says otherwise, with ${oneOf(narrowed, 'and')}`,
    );
  return {
    ...(detect.length > 0 && { detect: Object.fromEntries(detect) }),
    ...(removeClutter && { window: { removeClutter } }),
  };
}

/** Names whatever nothing has read, so that a command of a demo that is unknown here is not passed over in silence. */
export function unusedWarnings(commands: Commands): string[] {
  const isOff = (words: string[]): boolean =>
    (words[0] === '-1' ? words[1] : words[0]) === '0' && words[1] !== '1';
  const unused = commands
    .unasked()
    .filter(({ name, words }) => !HARMLESS.test(name) && !(SWITCHED.test(name) && isOff(words)))
    .map(({ name }) => (/^\w{1,40}$/.test(name) ? name : show(name)));
  const names = [...new Set(unused)];
  if (names.length > MAX_NAMED) names.splice(MAX_NAMED, Infinity, `${names.length - MAX_NAMED} more`);
  return names.length > 0 ? [`these lines of the .cfg file are not used: ${oneOf(names, 'and')}`] : [];
}
