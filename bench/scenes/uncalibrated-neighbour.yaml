# A 4 × 6 array with 20° rms of error at each antenna, sixteen strong echoes, and a target 22 dB below one of them in
# its cell. That target is the weakest, so `evaluate` gives its rate on a line of its own.
radar:
  carrierHz: 77e9
  pulseRateHz: 4000
  pulsesPerBurst: 32
  burstRateHz: 10
  waveform: { kind: fmcw-tdm, samples: 128, sampleRateHz: 2.5e6, slopeHzPerSecond: 15e12 }
simulator:
  array: { transmitters: 4, receivers: 6, apertureWavelengths: 24 }
  targets:
    # One circle of 2 m radius each, mirrored in the y axis, so that they always share range and range rate.
    - { xM: -4.5, yM: 12, vxMps: 0.6, turnRateDegPerSecond: 17, snrDb: 5 }
    - { xM: 4.5, yM: 12, vxMps: -0.6, turnRateDegPerSecond: -17, snrDb: -17 }
  randomTargets: { count: 15, formation: 0, rangeM: [3, 23], speedMps: [0.3, 2], snrDb: [-5, 5] }
  impairments:
    # A virtual channel has the errors of two antennas: 20° × √2.
    phaseErrorDeg: 28.3
