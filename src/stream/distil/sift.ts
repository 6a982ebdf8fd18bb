// Bob announces the places of his candidates a page at a time, and Alice answers with a bit for each: whether she has one there.
import { type Bits, bitAt, bitsOf, type RandomBytes, raise, zeroBits } from './bits.js';
import type { Candidates } from './candidates.js';
import type { Port } from './channel.js';

/** An announcement starts with its base, in two words of 64 bits. */
const HEAD = 2;

function announcement({ base, places }: Candidates): Bits {
  const words = new Float64Array(HEAD + places.length);
  new BigInt64Array(words.buffer, 0, HEAD).set([base >> 64n, base]);
  words.set(places, HEAD);
  return bitsOf(words);
}

function announced({ bytes: { buffer } }: Bits): Omit<Candidates, 'symbols'> {
  const [high, low] = new BigInt64Array(buffer, 0, HEAD);
  return { base: (high << 64n) + BigInt.asUintN(64, low), places: new Float64Array(buffer, 8 * HEAD) };
}

/** The symbols that have no mark, or that have one. */
function having(marked: 0 | 1, symbols: Uint16Array, marks: Bits): Uint16Array {
  const kept = new Uint16Array(symbols.length);
  let length = 0;
  for (let i = 0; i < symbols.length; i++) {
    kept[length] = symbols[i];
    length += 1 ^ marked ^ bitAt(marks, i);
  }
  return kept.slice(0, length);
}

/** Bob's part. It gives his symbols of the key rounds, in pieces. */
export async function announceCandidates(own: AsyncGenerator<Candidates>, port: Port): Promise<Uint16Array[]> {
  const pieces: Uint16Array[] = [];
  for await (const page of own) {
    port.send('frames', announcement(page));
    pieces.push(having(1, page.symbols, await port.receive('frames')));
  }
  port.send('frames', zeroBits(0));
  return pieces;
}

/** Alice's part. It gives her symbols of the same rounds, whose places are at most `reach` from Bob's. */
export async function matchCandidates(
  own: AsyncGenerator<Candidates>,
  port: Port,
  reach: number,
): Promise<Uint16Array[]> {
  const pieces: Uint16Array[] = [];
  try {
    let [page, at] = [await own.next(), 0];
    for (let message = await port.receive('frames'); message.length > 0; message = await port.receive('frames')) {
      const { base, places } = announced(message);
      const [answer, found] = [zeroBits(places.length), new Uint16Array(places.length)];
      let [i, length] = [0, 0];
      while (!page.done && i < places.length) {
        const [{ places: hers, symbols }, shift] = [page.value, Number(page.value.base - base)];
        while (i < places.length && at < hers.length) {
          const later = shift + hers[at] - places[i];
          if (Math.abs(later) <= reach) {
            raise(answer, i);
            found[length++] = symbols[at];
          }
          if (later <= reach) at++;
          if (later >= -reach) i++;
        }
        if (at === hers.length) [page, at] = [await own.next(), 0];
      }
      port.send('frames', answer);
      pieces.push(found.slice(0, length));
    }
    return pieces;
  } finally {
    await own.return(undefined);
  }
}

/** Each party drops rounds at random, keeping each of its symbols with that symbol's chance, and announces which. */
export async function thin(
  symbols: Uint16Array,
  kept: number[],
  port: Port,
  random: RandomBytes,
): Promise<Uint16Array> {
  const [dropped, draws] = [zeroBits(symbols.length), new Uint32Array(2 ** 14)];
  for (let i = 0; i < symbols.length; i++) {
    if (i % draws.length === 0) random(new Uint8Array(draws.buffer));
    if (draws[i % draws.length] >= 2 ** 32 * kept[symbols[i]]) raise(dropped, i);
  }
  port.send('frames', dropped);
  const { bytes } = await port.receive('frames');
  return having(0, symbols, { ...dropped, bytes: bytes.map((byte, i) => byte | dropped.bytes[i]) });
}
