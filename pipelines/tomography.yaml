# yaml-language-server: $schema=../pipeline.schema.json
# Pulsed qubits at known phases: the first run is a dark fringe, and the other four give CHSH.
name: Tomography and CHSH
source:
  simulate: { duration: 200 ms }
detectors:
  alice: { plus: 1, minus: 2 }
  bob: { plus: 3, minus: 4 }
runs:
  - phase: { alice: 0, bob: 0 }
  - phase: { alice: 0, bob: 45 deg }
  - phase: { alice: 0, bob: 135 deg }
  - phase: { alice: 90 deg, bob: 45 deg }
  - phase: { alice: 90 deg, bob: 135 deg }
framing: { binSize: 2 ns, sync: 0, pulsesPerSync: 64, origin: 1 ns }
model: { pulseRate: 80 MHz, pairRate: 800 kHz, visibility: 0.97, loss: 0.5, darkRate: 500 Hz, jitter: 50 ps }
sweep:
  over:
    binWidth: [2 ns, 666 ps]
