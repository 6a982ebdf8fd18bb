/**
 * Cascade (Brassard and Salvail, 1993), one bit plane at a time and lowest first. It keeps the parities of all
 * sub-blocks, and halves at powers of two (Martinez-Mateo et al., arXiv:1407.3257).
 */
import { bitsPerSymbol, type Symbols } from '../bits.js';
import type { Port } from '../channel.js';
import type { CorrectOptions, Reconciler } from '../reconciler.js';
import { answer, Questioner } from './dialogue.js';
import { newFlags, toggle } from './flags.js';
import { PATIENCE, Plane } from './plane.js';
import { guessPlane } from './pools.js';

/** The parities of the last check. Errors pass it with a chance of 2⁻¹⁶. */
const CHECK_BITS = 16;

async function correct(
  symbols: Symbols,
  dimension: number,
  port: Port,
  { random, onProgress }: CorrectOptions,
): Promise<Symbols> {
  const questioner = new Questioner(port, random);
  const corrected = symbols.slice();
  const planes = bitsPerSymbol(dimension);

  let patience = PATIENCE.likely;
  for (let plane = 0; plane < planes; plane++) {
    const pools = guessPlane(symbols, corrected, plane, dimension);
    const hadErrors = await new Plane(corrected, plane, questioner).correct(pools, patience);
    patience = hadErrors ? PATIENCE.usual : PATIENCE.clean;
    onProgress?.((plane + 1) / (planes + 0.5));
  }

  for (let attempt = 1; symbols.length > 0 && !(await questioner.agrees(corrected, dimension, CHECK_BITS)); attempt++) {
    const rounds = newFlags(symbols.length);
    for (let round = 0; round < symbols.length; round++) toggle(rounds, round);
    // A plane in which every bit is wrong has only even blocks. Only a sample shows that.
    const all = { rounds, isToss: attempt > 1 };
    for (let plane = 0; plane < planes; plane++)
      await new Plane(corrected, plane, questioner).correct([all], 8 * attempt);
  }
  questioner.end();
  onProgress?.(1);
  return corrected;
}

export const CASCADE: Reconciler = { answer, correct };
