// Strings of symbols with errors, for the tests and the bench. It imports nothing, and so serves the source and the build.

/** Bytes from a generator with `uniform()`. */
export const bytesFrom = (random) => (bytes) => {
  for (let i = 0; i < bytes.length; i++) bytes[i] = 256 * random.uniform();
};

/** One byte for each of the first `length` bits, highest first. */
export function unpackedBits(bytes, length = 8 * bytes.length) {
  const bits = new Uint8Array(length);
  for (let i = 0; i < length; i++) bits[i] = (bytes[i >> 3] >> (7 - (i & 7))) & 1;
  return bits;
}

/** Bit `i` of the Toeplitz product by its definition, from unpacked bits. */
export function toeplitzBit(input, seed, i) {
  const last = i + input.length - 1;
  let bit = 0;
  for (let j = 0; j < input.length; j++) bit ^= seed[last - j] & input[j];
  return bit;
}

const uniform = (a, b, d) => Number(a !== b) / (d - 1);
/** One bin up or down, and never past the frame's edge. `late` of the errors go up. */
const jitter = (late) => (a, b, d) => ((Number(b === a + 1) * late + Number(b === a - 1) * (1 - late)) * d) / (d - 1);

/** For each kind of error, the chance that Alice's a becomes Bob's b, per unit of error rate. */
export const ERRORS = {
  jitter: jitter(0.5),
  lopsided: jitter(0.7),
  uniform,
  mixed: (a, b, d) => 0.7 * jitter(0.5)(a, b, d) + 0.3 * uniform(a, b, d),
};

/** p(b|a), in a row for each a. */
function transitions(kind, d, rate) {
  const chanceOf = ERRORS[kind];
  return Array.from({ length: d }, (_, a) => {
    const row = new Float64Array(d);
    let errors = 0;
    for (let b = 0; b < d; b++) {
      row[b] = rate * chanceOf(a, b, d);
      errors += row[b];
    }
    row[a] = 1 - errors;
    return row;
  });
}

/** Uniform symbols for Alice, and Bob's with errors wherever `isNoisy`. */
export function noisyStrings({ kind, d, rate, length, isNoisy = () => true }, random) {
  const rows = transitions(kind, d, rate);
  const alice = new Uint16Array(length).map(() => d * random.uniform());
  const bob = alice.map((a, i) => {
    let rest = random.uniform() - rows[a][a];
    if (rest < 0 || !isNoisy(i)) return a;
    for (let b = 0; b < d; b++) {
      if (b !== a) rest -= rows[a][b];
      if (rest < 0) return b;
    }
    return a;
  });
  return { alice, bob };
}

/**
 * N·H(A|B) in bits, as the sum of −log₂ p(a|b) over the rounds, for that kind of error at the rate that the strings really
 * have. The entropy of their own counts would be far too low where there are few errors to each pair of symbols.
 */
export function shannonBits({ kind, d }, { alice, bob }) {
  const counts = new Float64Array(d * d);
  let errors = 0;
  for (let i = 0; i < alice.length; i++) {
    counts[d * alice[i] + bob[i]]++;
    if (alice[i] !== bob[i]) errors++;
  }
  const rows = transitions(kind, d, errors / alice.length);
  const totals = rows.map((_, b) => rows.reduce((sum, row) => sum + row[b], 0));
  const chanceIn = (cell) => rows[Math.floor(cell / d)][cell % d] / totals[cell % d];
  return counts.reduce((sum, count, cell) => sum - (count && count * Math.log2(chanceIn(cell))), 0);
}

/** Runs both sides of a reconciler over a channel, and resolves to Bob's corrected string. */
export async function reconcile(reconciler, { alice, bob }, d, channel, options) {
  const [, corrected] = await Promise.all([
    reconciler.answer(alice, d, channel.alice),
    reconciler.correct(bob, d, channel.bob, options),
  ]);
  return corrected;
}
