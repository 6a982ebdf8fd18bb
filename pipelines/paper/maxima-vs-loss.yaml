# yaml-language-server: $schema=../../pipeline.schema.json
# The paper's table of the best dimension for each figure over the loss. Its caption lists no parameters, so these
# are the six regimes of the figure of key rate against loss.
name: Maxima over the loss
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
    loss: [0, 0.25, 0.5, 0.75, 0.9, 0.99, 0.999]
  optimize: [binSize]
