// What a served command runs, in a form that can be posted to the runner's thread.
import { EMPTY, type Observable } from 'rxjs';
import { parseRadar, type RadarSettings } from '../../config/radar.js';
import type { Config } from '../../config/schema.js';
import { parseWindow } from '../../config/stages.js';
import type { ImportOptions } from '../../formats/layout.js';
import { InputError } from '../../input-error.js';
import type { RawFrame } from '../../sources/card/frame-assembler.js';
import { type CardChoice, cardPulses } from '../../sources/card/pulses.js';
import { type Delivery, feedPulses } from '../../sources/feed.js';
import type { Radar } from '../../waveforms/radar.js';
import type { Playback } from '../playback/recording-source.js';
import type { Outputs } from '../runner/outputs.js';
import { type PulseInput, Source } from '../runner/source.js';

export interface Job {
  config: Config;
  source:
    | { kind: 'simulator'; scenario: string }
    | { kind: 'recording'; path: string; options: ImportOptions; playback: Playback }
    | { kind: 'feed' }
    | CardChoice;
  durationSeconds?: number;
  warmUpSeconds?: number;
  hasDeadline?: boolean;
  /** A job that is not live starts with its first subscriber, and its MCAP file keeps the source's own times. */
  isLive: boolean;
  outputs: Outputs;
  /** Those given while the source was opened. They are for viewers, and are not logged again. */
  warnings?: string[];
}

/** `sent` holds the samples that the main thread receives for a feed or a card. */
export async function openSource(
  { source: choice, config, durationSeconds, warmUpSeconds }: Job,
  sent: Observable<Delivery | RawFrame>,
  onWarning: (text: string) => void,
): Promise<Source<PulseInput>> {
  if (choice.kind === 'simulator') {
    const { SimulatorSource } = await import('../playback/simulator-source.js');
    return new SimulatorSource(choice.scenario, config, durationSeconds, warmUpSeconds);
  }
  if (choice.kind === 'recording') {
    const { openRecording } = await import('../../sources/recording.js');
    const { RecordingSource } = await import('../playback/recording-source.js');
    return new RecordingSource(
      openRecording(choice.path, config.radar, { ...choice.options, onWarning }),
      config,
      choice.playback,
    );
  }
  const radar = choice.kind === 'card' ? choice.stream.radar : parseRadar(config.radar as RadarSettings);
  const lagSeconds = config.server.feedLagSeconds;
  const pulses: PulseInput['pulses'] = (onDropped) =>
    choice.kind === 'card'
      ? cardPulses(sent as Observable<RawFrame>, choice.stream, choice.isConjugated, lagSeconds, onDropped)
      : feedPulses(
          sent as Observable<Delivery>,
          radar,
          parseWindow(radar, config.window),
          lagSeconds,
          onDropped,
        );
  return new Source(
    { gives: 'pulses', isLive: true, radar, pulses, rehearsal: await simulated(radar, config) },
    choice.kind,
    durationSeconds,
  );
}

async function simulated(radar: Radar, config: Config): Promise<PulseInput['rehearsal']> {
  const { createSimulator } = await import('../../../simulator/simulator.js');
  const { unpaced } = await import('../../sources/simulator.js');
  try {
    return unpaced(createSimulator({ ...config, radar: { propagation: 'plane', ...radar } }), Infinity);
  } catch (error) {
    // A real radar need not be one that can be simulated. Its stages then start cold.
    if (error instanceof InputError) return EMPTY;
    throw error;
  }
}
