# yaml-language-server: $schema=../pipeline.schema.json
# A whole pass, with the source and Alice on board. timebin predict gives the key to expect, timebin simulate the
# tags, and timebin run the key that they hold: calibration follows the orbit and the clocks from the tags alone.
name: A whole pass
source:
  simulate:
    duration: 320 s
    orbit: { altitude: 500 km, zenith: 160 s }
    clock: { offset: 0.21 s, drift: 3 ppm }
calibrate: true
toaProbability: 0.7
framing: { dimension: 4, binSize: 1 ns }
model:
  kind: continuous
  pairRate: 40 kHz
  visibility: 0.98
  efficiency: 0.8
  darkRate: 200 Hz
  jitter: 30 ps
  profile: whole-pass.csv
