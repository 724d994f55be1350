// A source of one's own is any Observable of pulses. This one is an FMCW radar that sees an echo at 6 m and 30°.
import { pipeline, type Pulse, type RadarSettings } from 'mbmp-radar';
import { map, range } from 'rxjs';

const [samples, sampleRateHz, slopeHzPerSecond, rxPositions] = [128, 5e6, 30e12, [0, 0.5, 1, 1.5]];
const radar: RadarSettings = {
  carrierHz: 77e9,
  pulseRateHz: 10_000,
  txPositions: [0],
  rxPositions,
  waveform: { kind: 'fmcw-tdm', samples, sampleRateHz, slopeHzPerSecond },
};
const beatHz = (slopeHzPerSecond * 2 * 6) / 299_792_458;

/** Sample, then receiver, then I and Q. In FMCW the steering phase has a minus sign. */
function pulseAt(index: number): Pulse {
  const values = Array.from({ length: samples }, (_, sample) =>
    rxPositions.flatMap((position) => {
      const radians = 2 * Math.PI * ((beatHz * sample) / sampleRateHz - position * 0.5);
      return [Math.cos(radians), Math.sin(radians)];
    }),
  );
  return { index, samples: Float32Array.from(values.flat()) };
}

range(0, 64)
  .pipe(map(pulseAt), pipeline(radar))
  .subscribe(({ detections }) => {
    console.log(
      detections.map(({ rangeM, azimuthDeg }) => `${rangeM.toFixed(1)} m ${azimuthDeg.toFixed(1)}°`).join(),
    );
  });
