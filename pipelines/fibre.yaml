# yaml-language-server: $schema=../pipeline.schema.json
# Key against distance. Bob's fibre dims his photons and spreads their times, so the best bin widens.
name: Key over fibre
model:
  kind: continuous
  pairRate: 20 MHz
  visibility: 0.98
  bandwidth: 0.4 nm
  loss: 2 dB
  efficiency: 0.8
  darkRate: 50 Hz
  jitter: 20 ps
  deadTime: 25 ns
  duration: 10 min
  bob:
    fibre: { attenuation: 0.2 dB/km, dispersion: 17 ps/nm/km }
sweep:
  over:
    bob.fibre.length: { from: 0 km, to: 150 km, step: 10 km }
    dimension: [2, 4]
  optimize: [binSize]
  maximize: keyLength.bits
