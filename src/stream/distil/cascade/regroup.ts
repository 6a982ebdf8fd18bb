import { type Flags, flagAt, newFlags, toggle } from './flags.js';
import { oddChance, type Survey } from './survey.js';

/** Rounds whose bits are wrong with about the chance `rate`. */
export interface Group {
  rounds: Flags;
  rate: number;
}

/**
 * Sorts the unsure bits of first passes, whose blocks are all even by now, by their chance of being wrong, to within a
 * factor of two. An error needs a second one in its block to hide, so the smaller the block, the safer its bits.
 * Each group is made of whole blocks, and so is even too.
 */
export function regroup(surveys: Survey[], unsure: Flags): Group[] {
  const groups: Flags[] = [];
  for (const survey of surveys) {
    const { pass } = survey;
    const rate = survey.rate();
    if (rate === 0) continue;
    const grades = new Uint8Array(pass.size);
    const gradeOfSize = new Map<number, number>();
    for (let from = 0, to = 0; from < pass.size; from = to) {
      to = pass.endOf(from);
      const size = to - from;
      if (size === 1) continue;
      if (!gradeOfSize.has(size))
        gradeOfSize.set(size, Math.round(-Math.log2((rate * oddChance(rate, size - 1)) / (1 - oddChance(rate, size)))));
      grades.fill(gradeOfSize.get(size) as number, from, to);
    }
    for (const grade of gradeOfSize.values()) groups[grade] ??= newFlags(32 * unsure.length - 1);
    pass.shuffle.forEachBatch(pass.rounds, (rounds, places) => {
      // Looking all up first lets the reads of memory overlap.
      for (let i = 0; i < rounds.length; i++) places[i] = grades[places[i]];
      for (let i = 0; i < rounds.length; i++) if (flagAt(unsure, rounds[i])) toggle(groups[places[i]], rounds[i]);
    });
  }
  return groups.flatMap((rounds, grade) => ({ rounds, rate: 2 ** -grade }));
}
