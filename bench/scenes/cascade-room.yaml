# A room of 300 echoes, with rough walls and leakage, before TI's 12 × 16 cascade. Range bins of 5.9 cm reach 15 m.
radar:
  carrierHz: 77e9
  pulseRateHz: 1800
  pulsesPerBurst: 64
  burstRateHz: 10
  waveform: { kind: fmcw-tdm, samples: 256, sampleRateHz: 8e6, slopeHzPerSecond: 79e12 }
  positionUnit: mm
  txPositions: [21.472, 19.52, 17.568, 62.464, 54.656, 46.848, 39.04, 31.232, 23.424, 15.616, 7.808, 0]
  txHeights: [11.712, 7.808, 1.952, 0, 0, 0, 0, 0, 0, 0, 0, 0]
  rxPositions:
    [
      21.472,
      23.424,
      25.376,
      27.328,
      97.6,
      99.552,
      101.504,
      103.456,
      89.792,
      91.744,
      93.696,
      95.648,
      0,
      1.952,
      3.904,
      5.856,
    ]
simulator:
  randomTargets:
    count: 4
    formation: 0
    rangeM: [2, 8]
    azimuthDeg: [-25, 25]
    elevationDeg: [-5, 5]
    speedMps: [0.4, 1.2]
    snrDb: [-25, -10]
  objects: { furniture: 115, xM: [-3.5, 3.5], yM: [2, 8.5], snrDb: -24 }
  surfaces:
    - { from: { xM: -4, yM: 10 }, to: { xM: 4.5, yM: 10 }, zM: [-1, 1.6], snrDb: 0, specularShare: 0.3 }
    - { from: { xM: -4, yM: 1 }, to: { xM: -4, yM: 10 }, zM: [-1, 1.6], snrDb: -5 }
    - { from: { xM: 4.5, yM: 1 }, to: { xM: 4.5, yM: 10 }, zM: [-1, 1.6], snrDb: -5 }
  impairments:
    # About what a calibration leaves.
    gainErrorDb: 0.5
    phaseErrorDeg: 6
    leakage: { snrDb: 12, rangeM: 0.08 }
