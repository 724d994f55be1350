// Prints the confirmed tracks twice a second, and rides out a lost link.
import { connect } from 'mbmp-radar/client';

const radar = connect(process.argv[2] ?? 'ws://127.0.0.1:8080/stream', { maxRateHz: 2 });

radar.gaps$.subscribe(({ missedFrames }) => console.warn(`missed ${missedFrames} frames`));
radar.frames$.subscribe(({ sequence, tracks }) => {
  for (const { id, status, xM, yM } of tracks) {
    if (status === 'confirmed') console.log(sequence, id, status, xM.toFixed(1), yM.toFixed(1));
  }
});
