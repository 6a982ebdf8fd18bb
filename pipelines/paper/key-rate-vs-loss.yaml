# yaml-language-server: $schema=../../pipeline.schema.json
# The paper's figure of key per second against loss: three panels, each at two noise levels.
name: Key rate against loss
model: { kind: paper }
sweep:
  cases:
    - { jitter: 1 ns, efficiency: 0.9, pairRate: 1e3, backgroundRate: 50, darkRate: 50 }
    - { jitter: 1 ns, efficiency: 0.9, pairRate: 1e3, backgroundRate: 5000, darkRate: 5000 }
    - { jitter: 1 ns, efficiency: 0.9, pairRate: 1e6, backgroundRate: 50, darkRate: 50 }
    - { jitter: 1 ns, efficiency: 0.9, pairRate: 1e6, backgroundRate: 5000, darkRate: 5000 }
    - { jitter: 1 ps, efficiency: 0.999, pairRate: 1e6, backgroundRate: 50, darkRate: 50 }
    - { jitter: 1 ps, efficiency: 0.999, pairRate: 1e6, backgroundRate: 5000, darkRate: 5000 }
  over:
    dimension: [2, 4, 6, 8]
    loss: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 30 dB, 40 dB, 50 dB, 60 dB, 70 dB]
  optimize: [binSize]
