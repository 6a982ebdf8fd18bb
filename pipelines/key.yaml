# yaml-language-server: $schema=../pipeline.schema.json
# A key from simulated tags, with three bits in each symbol: timebin distil pipelines/key.yaml --out key
name: A distilled key
source:
  simulate: { duration: 1 s, seed: 1 }
toaProbability: 0.7
framing: { dimension: 8, binSize: 1 ns }
model:
  kind: continuous
  pairRate: 3 MHz
  visibility: 0.985
  loss: 0.4
  efficiency: 0.8
  darkRate: 500 Hz
  jitter: 25 ps
  deadTime: 25 ns
key: { secrecy: 1e-10, correctness: 1e-15 }
