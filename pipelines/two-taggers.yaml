# yaml-language-server: $schema=../pipeline.schema.json
# Two simulated taggers on free-running clocks, with unknown delays. Calibration finds them all.
name: Two taggers
source:
  simulate:
    duration: 4 s
    delays: { 2: 1.2 ns, 3: -800 ps, 5: 14 ns, 6: 9.5 ns }
    clock: { offset: 0.37 s, drift: 12 ppm, wander: { amplitude: 5 ns, period: 3 s } }
calibrate: true
framing:
  dimension: 4
  binSize: 2 ns
model:
  kind: continuous
  pairRate: 1 MHz
  visibility: 0.97
  loss: 0.7
  jitter: 30 ps
