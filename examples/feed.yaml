# The radar that feed.py stands in for.
radar:
  carrierHz: 10e9
  pulseRateHz: 2000
  txPositions: [0, 2]
  rxPositions: [0, 0.5, 1, 1.5]
  waveform: { kind: zadoff-chu, chips: 128, chipRateHz: 5e6 }
