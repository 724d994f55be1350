import { type Command, Option } from 'commander';
import type { Config } from '../config/schema.js';
import { InputError } from '../input-error.js';
import { SPEED_LIMITS } from '../protocol/requests.js';
import { jsonLines } from '../sinks/files/new-file.js';
import type { ImportOptions } from '../formats/layout.js';
import type { PlayOptions, Recording } from '../sources/recording.js';
import { log, logTo } from './log.js';
import {
  addImportOptions,
  addOutputOptions,
  addRadarNatsOptions,
  addServerOptions,
  between,
  calibrationOption,
  selfCalibrateOption,
  durationOption,
  methodOption,
  objectsOption,
  refuseIdle,
  type SharedFlags,
  wholeNumberParser,
} from './options.js';
import { type PlotFlags, ReplayPlot } from './replay-plot.js';
import type { Outputs } from '../runtime/runner/outputs.js';
import { interruption, type Terminal, withProgress } from './terminal.js';

interface ReplayFlags extends SharedFlags, ImportOptions, Outputs, PlotFlags {
  serve?: boolean;
  start?: number;
  duration?: number;
  speed?: number;
  loop?: boolean;
  hold?: boolean;
  readOnly?: boolean;
}

const EXAMPLES = `
Examples:
  mbmp-radar replay capture.sigmf-meta > frames.jsonl        one JSON frame a line
  mbmp-radar replay capture --start 10 --tracks tracks.csv   a table, from 10 s on
  mbmp-radar replay capture --mcap capture.mcap              for Foxglove and ROS 2
  mbmp-radar replay capture --plot frame.svg                 detections over the plain maps
  mbmp-radar replay capture --serve --loop --speed 0.5       stream it, as run does
  mbmp-radar replay capture --serve --hold                   pause, step and seek on the page
  mbmp-radar replay adc_data.bin --cfg profile.cfg --board awr1642
  mbmp-radar replay studio-folder --board awr1642 --objects people --serve
  mbmp-radar replay cube.npy --axes chirp,rx,sample --config radar.yaml`;

export function addReplay(program: Command, terminal: Terminal): void {
  const command = program
    .command('replay')
    .description('print the frames of a recording as JSON Lines, as fast as possible')
    .argument('<recording>', 'SigMF, a TI capture (.bin, or its folder) or a cube (.npy or .mat)');
  addOutputOptions(addImportOptions(command))
    .addOption(calibrationOption())
    .addOption(selfCalibrateOption())
    .option(
      '--calibration-padding <n>',
      "of a .mat calibration's FFT (default: as its Rx_fft shows, or 5)",
      between(1, 1024),
    )
    .addOption(methodOption())
    .addOption(objectsOption())
    .option('--start <seconds>', 'where to begin', between(0, 1e9))
    .addOption(durationOption('how much to play'))
    .addOption(
      new Option(
        '--plot <file>',
        "draw one frame's detections over its range-Doppler map and range-angle image, as SVG",
      ).conflicts('serve'),
    )
    .option(
      '--plot-frame <sequence>',
      'with --plot: which frame (default: the first that is played)',
      wholeNumberParser(Number.MAX_SAFE_INTEGER),
    )
    .option('--serve', 'stream it at its own pace instead, once someone subscribes')
    .option('--speed <factor>', 'with --serve: that many times as fast', between(...SPEED_LIMITS))
    .option('--loop', 'with --serve: again and again')
    .addOption(new Option('--hold', 'with --serve: stay up at the end, for seeking').conflicts('loop'))
    .option('--read-only', 'with --serve: refuse control messages, so that viewers cannot pause or seek');
  addRadarNatsOptions(addServerOptions(command))
    .addHelpText('after', EXAMPLES)
    .action(async (path: string, flags: ReplayFlags) => {
      if (!flags.serve) refuseIdle(flags, ['host', 'port', 'speed', 'loop', 'hold', 'readOnly'], '--serve');
      if (flags.plot === undefined) refuseIdle(flags, ['plotFrame'], '--plot');
      else if (/\.(png|jpe?g|pdf)$/i.test(flags.plot))
        throw new InputError(`--plot is ${flags.plot}, but the picture is SVG: end its name in .svg`);
      const { openWithFlags } = await import('./recording-flags.js');
      const { checkOutputs } = await import('../runtime/runner/outputs.js');
      const { recordingIn } = await import('../formats/ti/capture-files.js');
      const outputs = checkOutputs(flags, recordingIn(path));
      const { recording, config, options } = await openWithFlags(path, flags, terminal);
      const playback = { startSeconds: flags.start, durationSeconds: flags.duration };
      if (!flags.serve) {
        const plot = flags.plot === undefined ? undefined : new ReplayPlot(flags.plot, flags);
        await printFrames(terminal, path, recording, config, playback, outputs, plot);
        if (plot) log(terminal, await plot.write(path, recording, config, playback));
        return;
      }
      // A part that is not there is refused before the server starts.
      recording.pulses(playback);
      const { serveInTerminal } = await import('./serve.js');
      const played = { ...playback, speed: flags.speed ?? 1, loops: flags.loop, holds: flags.hold };
      const source = { kind: 'recording' as const, path, options, playback: played };
      await serveInTerminal(terminal, {
        config,
        source,
        outputs,
        isLive: false,
        warnings: recording.warnings,
      });
    });
}

async function printFrames(
  terminal: Terminal,
  path: string,
  recording: Recording,
  config: Config,
  playback: PlayOptions,
  outputs: Outputs,
  plot?: ReplayPlot,
): Promise<void> {
  const { pulseTimeSeconds } = await import('../waveforms/radar.js');
  const { namesOf } = await import('../runtime/runner/outputs.js');
  const { replay } = await import('../runtime/commands/unpaced.js');
  const { radar, pulseCount, lostPulses } = recording;
  const { ready, write } = jsonLines(terminal.stdout);
  const written = namesOf(outputs);
  const prints = written.length === 0 && !plot;
  const { startSeconds = 0, durationSeconds = Infinity } = playback;
  const seconds = Math.min(durationSeconds, pulseTimeSeconds(radar, pulseCount + lostPulses) - startSeconds);
  // Only MCAP has an end to write. For the rest, a signal ends the process as usual.
  const stop = outputs.mcap === undefined ? undefined : interruption(terminal);
  let [isStopped, reachedSeconds] = [false, startSeconds];
  void stop?.then(() => (isStopped = true));
  // Frames on the same terminal would tear the bar.
  const { frames, rejected } = await withProgress(
    terminal,
    'replay',
    prints && terminal.stdout.isTTY ? 0 : seconds,
    ({ advance }) =>
      replay(recording, config, playback, outputs, {
        log: logTo(terminal),
        onFrame(frame) {
          if (prints) write(frame);
          plot?.take(frame);
          advance(frame.time - reachedSeconds);
          reachedSeconds = frame.time;
        },
        ready,
        // A plot alone needs nothing after its frame.
        stop: written.length === 0 ? plot?.found : stop,
      }),
  );
  if (written.length > 0)
    log(terminal, `${isStopped ? 'Stopped early. ' : ''}Wrote ${frames} frames to ${written.join(' and ')}.`);
  if (rejected > 0) {
    log(
      terminal,
      `warning: ${path} has NaN or infinity in ${rejected} of its pulses, whose windows are left out`,
    );
  } else if (frames === 0 && !isStopped) {
    const part = seconds < pulseTimeSeconds(radar, pulseCount) ? 'chosen' : pulseCount;
    log(
      terminal,
      `warning: the ${part} pulses of ${path} fill no window: lower window.snapshots or window.dopplerBins`,
    );
  }
}
