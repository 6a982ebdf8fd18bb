# yaml-language-server: $schema=../pipeline.schema.json
# Time-bin qubits from an 80 MHz laser, with a sync tag for every 64th pulse.
name: Pulsed qubits
source:
  simulate: { duration: 1 s }
detectors:
  alice: { plus: 1, minus: 2 }
  bob: { plus: 3, minus: 4 }
framing: { binSize: 2 ns, sync: 0, pulsesPerSync: 64, origin: 1 ns }
model: { pulseRate: 80 MHz, pairRate: 800 kHz, visibility: 0.97, loss: 0.5, darkRate: 500 Hz, jitter: 50 ps }
sweep:
  over:
    binWidth: [2 ns, 666 ps]
