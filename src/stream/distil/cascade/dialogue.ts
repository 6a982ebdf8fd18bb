/** What Bob may ask, and how Alice answers. She decides nothing, and each bit that she sends is a parity that he asked for. */
import { joined } from '../../../core/numeric/arrays.js';
import { areEqual, bitAt, bitsOf, type RandomBytes, raise, randomBits, type Symbols, zeroBits } from '../bits.js';
import type { Port } from '../channel.js';
import { packSymbols, seedLength, toeplitzHash } from '../toeplitz.js';
import { countAll, type Flags, flagAt } from './flags.js';
import { SHUFFLE_SEED_BITS, Shuffle } from './shuffle.js';

/** A question is 32-bit integers, and the first is its kind. */
const KIND = {
  /** A pass's number, its plane and its rounds. The seed of its shuffle follows. It needs no answer. */
  open: 0,
  /** Pairs of a pass's number and a place, each for the parity of the bits before that place. */
  parities: 1,
  /** A number of parities of random sets of all bits. Their seed follows. */
  check: 2,
  end: 3,
} as const;

/** Replaces each bit by the parity of those before it. */
function accumulate(bits: Flags): Flags {
  for (let i = 0, carry = 0; i < bits.length; i++) {
    let word = bits[i];
    for (let shift = 1; shift < 32; shift *= 2) word ^= word << shift;
    bits[i] = (word << 1) ^ carry;
    carry ^= word >> 31;
  }
  return bits;
}

export async function answer(symbols: Symbols, dimension: number, port: Port): Promise<void> {
  const passes: Flags[] = [];
  for (;;) {
    const question = new Int32Array((await port.receive('question')).bytes.buffer);
    const [kind, words] = [question[0], question.subarray(1)];
    if (kind === KIND.end) return;
    if (kind === KIND.open) {
      const rounds = words.subarray(2);
      const shuffle = new Shuffle(countAll(rounds), (await port.receive('seed')).bytes);
      passes[words[0]] = accumulate(shuffle.gather(symbols, words[1], rounds));
    } else if (kind === KIND.check) {
      port.send('parities', toeplitzHash(packSymbols(symbols, dimension), await port.receive('seed'), words[0]));
    } else {
      const parities = zeroBits(words.length / 2);
      for (let i = 0; i < parities.length; i++) raise(parities, i, flagAt(passes[words[2 * i]], words[2 * i + 1]));
      port.send('parities', parities);
    }
  }
}

/** Bob's end of the dialogue. */
export class Questioner {
  constructor(
    private readonly port: Port,
    private readonly random: RandomBytes,
  ) {}

  /** Agrees on a new order for one plane's bits of some rounds. It replaces any earlier pass of that number. */
  open(pass: number, plane: number, rounds: Flags): Shuffle {
    const seed = randomBits(SHUFFLE_SEED_BITS, this.random);
    this.send([KIND.open, pass, plane], [rounds]);
    this.port.send('seed', seed);
    return new Shuffle(countAll(rounds), seed.bytes);
  }

  /** Asks, in one round trip, for the parities before each pass's places. Gives a function that reads them in turn. */
  async parities(places: Map<{ number: number }, number[]>): Promise<() => number> {
    const pairs = [...places].map(([{ number }, own]) => {
      const words = new Int32Array(2 * own.length).fill(number);
      for (let i = 0; i < own.length; i++) words[2 * i + 1] = own[i];
      return words;
    });
    this.send([KIND.parities], pairs);
    const parities = await this.port.receive('parities');
    let read = 0;
    return () => bitAt(parities, read++);
  }

  /** Whether Alice's string shares `count` random parities with this one, as any other does with a chance of 2^−`count`. */
  async agrees(symbols: Symbols, dimension: number, count: number): Promise<boolean> {
    const input = packSymbols(symbols, dimension);
    const seed = randomBits(seedLength(input.length, count), this.random);
    this.send([KIND.check, count]);
    this.port.send('seed', seed);
    return areEqual(await this.port.receive('parities'), toeplitzHash(input, seed, count));
  }

  end(): void {
    this.send([KIND.end]);
  }

  private send(head: number[], lists: Int32Array[] = []): void {
    this.port.send('question', bitsOf(joined(Int32Array, [Int32Array.from(head), ...lists])));
  }
}
