// Random benches with the nuisances of real ones, and the pipeline that is true for each.
import { writeFileSync } from 'node:fs';
import { addBeacon, clicksOf, dice, FILES, onClock, qubitOptics, ticking, timeBinOptics } from './bench.js';

const TICKS = [1, 1, 2, 3.90625, 4, 5, 8, 10, 25, 42, 78.125];
const ROLES = { timeBins: ['toa', 'plus', 'minus'], qubits: ['zero', 'one', 'plus', 'minus'] };

function drawSource(random) {
  const { between, pick, below } = random;
  const kind = pick(['cw', 'cw', 'cw', 'pulsed', 'pulsed', 'qubits']);
  const tau = pick([800, 1000, 1250, 2000, 2400, 5000]);
  const visibility = between(0.93, 0.99);
  const optics =
    kind === 'qubits'
      ? qubitOptics({ visibility, turn: between(-0.1, 0.1) })
      : timeBinOptics({ delay: tau, visibility, toaShare: between(0.35, 0.75) });
  const slots = pick([2, 2, 3, 4]);
  const period = tau * (slots + between(1.5, 6));
  const pulses = kind === 'pulsed' ? { period, first: between(0, period), slots, spacing: tau } : undefined;
  const singles = 10 ** between(pulses ? 5.7 : 4.5, 6.3);
  const pairs = singles * between(0.12, 0.5);
  const spread = pick([0, 5e3, 1e5, 2e6]);
  const each = (value) => [0, 1].map((party) => Array.from({ length: optics.detectors }, (_, i) => value(party, i)));
  return {
    kind,
    tau,
    optics,
    pulses,
    singles,
    pairs,
    seconds: 3e4 / pairs,
    dark: singles * 0.002 * below(3),
    jitter: kind === 'qubits' ? between(30, 500) : between(12, Math.min(80, tau / 25)),
    // Alice's first detector sets the time, so that the true pipeline and init's cut the same frames.
    delays: each((party, i) => (party + i === 0 ? 0 : Math.round(between(0, spread)))),
    efficiencies: each(() => between(0.85, 1)),
  };
}

/** Extra channels and tags that are no photons of their own. Changes `channels`, and names what it added. */
function addNuisances(channels, format, spare, random) {
  const { uniform, pick, between } = random;
  const detectors = [...channels];
  const added = [];
  const sometimes = (name, chance, add) => {
    if (uniform() >= chance) return;
    added.push(name);
    add();
  };
  sometimes('echo', 0.25, () => {
    const [[, times], lag, share] = [pick(detectors), between(1e4, 9e4), between(0.1, 0.9)];
    for (const time of [...times]) if (uniform() < share) times.push(time + lag + 40 * random.normal());
  });
  sometimes('second edges', 0.25, () => {
    const width = between(3e3, 4e4);
    for (const [channel, times] of detectors.slice(0, format === 'dump' ? 8 : 2))
      channels.push([
        format === 'dump' ? -channel : spare(),
        times.map((time) => time + width + 150 * random.normal()),
      ]);
  });
  sometimes('software channel', 0.25, () => {
    const [[, first], [, second]] = random.shuffled(detectors);
    channels.push([
      spare(),
      pick([[...first, ...second], first.filter(() => uniform() < 0.2), first.map((time) => time + 1e5)]),
    ]);
  });
  return added;
}

/** Writes a bench's tags, and returns its files, its true pipeline and a description. `file` names a scratch file. */
export function randomBench(seed, file) {
  const random = dice(seed);
  const { uniform, pick, between } = random;
  const source = drawSource(random);
  const { kind, tau, pulses, seconds, delays, jitter } = source;
  const clicks = clicksOf(source, random);
  const hasBeacon = kind !== 'pulsed' && uniform() < 0.15;
  if (hasBeacon) addBeacon(clicks, { period: between(5e7, 1e9), seconds, delays }, random);

  const layout = pick(['one file', 'one file', 'one file', 'two clocks in one file', 'two files']);
  const format = layout === 'one file' ? pick(['t2', 'dump', 't3']) : pick(['t2', 'dump']);
  const pulsesPerSync = pick(format === 't3' ? [1, 2, 4] : [8, 16, 100, 256]);
  const syncPeriod = pulses ? pulses.period * pulsesPerSync : between(1e4, 1e5);
  const least = format === 't3' ? syncPeriod / 32_000 : 0;
  const tick = pick(TICKS.filter((one) => one > least && one < tau / 25 && (format !== 't3' || Number.isInteger(one))));
  const clock = { 'one file': {}, 'two clocks in one file': { offset: 0, drift: between(-3e-5, 3e-5) } }[layout] ?? {
    offset: between(0, 0.9e12),
    drift: between(-4e-4, 4e-4),
  };

  const numbers = random.shuffled(Array.from({ length: 24 }, (_, i) => i + 1));
  const used = numbers.splice(0, 2 * clicks[0].length);
  // Alice's first detector gets the lowest channel, by which init knows her.
  used.unshift(...used.splice(used.indexOf(Math.min(...used)), 1));
  const parties = [clicks[0], onClock(clicks[1], clock)].map((lists, party) =>
    lists.map((times, i) => [used[party * lists.length + i], times]),
  );
  const nuisances = addNuisances(parties[pick([0, 1])], format, () => 24 + numbers.pop(), random);
  const sync = format === 't3' ? 0 : numbers.pop();
  if (pulses && sync > 0) parties[0].push([sync, ticking(syncPeriod, seconds)]);

  const write = (name, channels, ownTick = tick) => {
    writeFileSync(file(name), FILES[format](channels, ownTick, syncPeriod));
    return file(name);
  };
  const files =
    layout === 'two files' ? parties.map((own, i) => write(`party${i}`, own)) : [write('both', parties.flat())];
  // The truth is the same tags, as the taggers rounded them, with Bob's on Alice's clock.
  const onTrueClock = (own, { offset = 0, drift = 0 }) =>
    own.map(([channel, times]) => [
      channel,
      times.map((time) => (tick * Math.floor(time / tick) - offset) / (1 + drift)),
    ]);
  const tags =
    layout === 'one file'
      ? files[0]
      : write('truth', [...onTrueClock(parties[0], {}), ...onTrueClock(parties[1], clock)], 1);
  const roles = kind === 'qubits' ? ROLES.qubits : ROLES.timeBins;
  const [alice, bob] = [0, 1].map((party) =>
    Object.fromEntries(
      roles.map((role, i) => [role, { channel: used[party * roles.length + i], delay: delays[party][i] / 1e12 }]),
    ),
  );
  const framing =
    kind === 'qubits'
      ? { window: `${Math.round(6 * Math.SQRT2 * jitter)} ps` }
      : {
          dimension: pulses?.slots ?? 4,
          binSize: `${tau} ps`,
          ...(pulses && { sync, pulsesPerSync, origin: `${Math.round(pulses.first - tau / 2)} ps` }),
        };
  const rate = `${source.singles.toPrecision(2)}/s`;
  return {
    files,
    truth: { source: { tags }, detectors: { alice, bob }, framing },
    description: [
      `seed ${seed}`,
      kind,
      layout,
      format,
      `tick ${tick} ps`,
      rate,
      ...nuisances,
      ...(hasBeacon ? ['beacon'] : []),
    ].join(', '),
  };
}
