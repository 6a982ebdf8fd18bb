# yaml-language-server: $schema=../pipeline.schema.json
# A source on board with Alice, and Bob on the ground. Run it with timebin predict.
name: Satellite pass
toaProbability: 0.7
framing: { dimension: 4, binSize: 1 ns }
model:
  kind: continuous
  pairRate: 20 MHz
  visibility: 0.97
  efficiency: 0.6
  darkRate: 500 Hz
  jitter: 40 ps
  deadTime: 30 ns
  alice: { loss: 3 dB }
  profile: pass.csv
