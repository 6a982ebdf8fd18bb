// Correcting, verifying and hashing one pair of strings, by both parties, in a process of its own. The argument is
// { kind, d, rate, length }, and the output the seconds of each step.
import { randomFillSync as random } from 'node:crypto';
import { Random } from '../dist/core/numeric/random.js';
import { areEqual, randomBits } from '../dist/stream/distil/bits.js';
import { CASCADE } from '../dist/stream/distil/cascade/index.js';
import { Channel } from '../dist/stream/distil/channel.js';
import { packSymbols, seedLength, toeplitzHash } from '../dist/stream/distil/toeplitz.js';
import { checkHash, sendHash } from '../dist/stream/distil/verify.js';
import { noisyStrings, reconcile } from '../test/helpers/symbols.js';

const link = JSON.parse(process.argv[2]);
const { d } = link;
const { alice, bob } = noisyStrings(link, new Random(1));
const channel = new Channel();
const steps = {};

async function timed(name, step) {
  const start = performance.now();
  const outcome = await step();
  steps[name] = (performance.now() - start) / 1000;
  return outcome;
}

const corrected = await timed('correct', () => reconcile(CASCADE, { alice, bob }, d, channel, { random }));
const verdicts = await timed('verify', () =>
  Promise.all([
    sendHash(alice, d, channel.alice, { correctness: 1e-15, random }),
    checkHash(corrected, d, channel.bob),
  ]),
);
const keys = await timed('hash', () => {
  const inputs = [alice, corrected].map((symbols) => packSymbols(symbols, d));
  // No key is longer than this.
  const length = inputs[0].length - channel.disclosed;
  const seed = randomBits(seedLength(inputs[0].length, length), random);
  return inputs.map((input) => toeplitzHash(input, seed, length));
});
if (verdicts.includes(false) || !areEqual(...keys)) throw new Error('The keys differ');
console.log(JSON.stringify(steps));
