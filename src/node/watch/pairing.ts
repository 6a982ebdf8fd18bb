import { usageError } from '../../core/errors.js';
import { PARTIES, type PartyName, type PerParty, partyLabel, perParty } from '../../core/parties.js';
import { namePattern } from '../io/pattern.js';

/** How a file's name says whose it is, and of which run. */
export interface Naming {
  /** The runs that a file may be a party's half of. */
  runsOf(file: string, party: PartyName): string[];
  /** What the names should be like. */
  rule: string;
}

const ALTERNATIVES = /\{([^{},]*),([^{},]*)\}/g;
/** Words, with a capital starting a new one; numbers; and any other sign alone. */
const TOKENS = /\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})|\d+|./gsu;

const tokensOf = (name: string): string[] => (name.match(TOKENS) ?? []).map((token) => token.toLowerCase());

export const hasAlternatives = (pattern: string): boolean => pattern.search(ALTERNATIVES) >= 0;

/** From a pattern like `*_{A,B}.ptu`, with Alice's part first. Two files are one run if the wildcards stand for the same. */
export function namingByPattern(pattern: string): Naming {
  const [alice, bob] = ['$1', '$2'].map((side) => pattern.replace(ALTERNATIVES, side));
  if (alice.toLowerCase() === bob.toLowerCase())
    throw usageError('--match', "it gives Alice's and Bob's files the same name", 'Write it like "*_{A,B}.ptu"');
  const tests = { alice: namePattern(alice), bob: namePattern(bob) };
  return {
    runsOf(file, party) {
      const found = tests[party].exec(file);
      return found ? [found.slice(1).join('/')] : [];
    },
    rule: `The two files of a run are named ${alice} and ${bob}`,
  };
}

/** The one word in which two paths differ, if there is one. A number alone could be a run's, so it takes the word before it. */
function marksOf(examples: PerParty<string>): PerParty<string[]> | undefined {
  const tokens = perParty((party) => tokensOf(examples[party]));
  const differing = tokens.alice.flatMap((token, i) => (token === tokens.bob[i] ? [] : i));
  if (differing.length !== 1 || tokens.alice.length !== tokens.bob.length) return undefined;
  const [at] = differing;
  const word = tokens.alice.findLastIndex((token, i) => i <= at && /\p{L}/u.test(token));
  const isExtension = tokens.alice.lastIndexOf('.') === at - 1;
  return word < 0 || isExtension ? undefined : perParty((party) => tokens[party].slice(word, at + 1));
}

/** Two files are one run if their names differ only by "alice" and "bob", or else only as the `examples` do. */
export function namingByExample(examples: PerParty<string>): Naming {
  const own = marksOf(examples);
  const isUsual = !own || PARTIES.some((party) => own.alice.join('') === party);
  const all = [{ alice: ['alice'], bob: ['bob'] }, ...(isUsual ? [] : [own])];
  const words = all.map((marks) => PARTIES.map((party) => `"${marks[party].join('')}"`).join(' and '));
  return {
    runsOf(file, party) {
      const tokens = tokensOf(file);
      return all.flatMap(({ [party]: mark }, kind) =>
        tokens.flatMap((_, at) =>
          mark.every((token, i) => token === tokens[at + i])
            ? tokens.toSpliced(at, mark.length, `\0${kind}`).join('')
            : [],
        ),
      );
    },
    rule: `The two files of a run differ only by ${words.join(', or by ')}; for other names, give --match "*_{A,B}.ptu"`,
  };
}

/** The files that make a run together, and why each of the others does not yet. A doubtful pair is never made. */
export function pairUp(
  files: string[],
  { runsOf }: Naming,
): { pairs: PerParty<string>[]; unpaired: Map<string, string> } {
  const runs = new Map<string, PerParty<string[]>>();
  for (const file of files)
    for (const party of PARTIES)
      for (const run of runsOf(file, party)) {
        const halves = runs.get(run) ?? { alice: [], bob: [] };
        halves[party].push(file);
        runs.set(run, halves);
      }
  const possible = [...runs.values()].flatMap((halves) =>
    halves.alice.flatMap((alice) => halves.bob.map((bob) => ({ alice, bob }))),
  );
  const partners = new Map<string, number>();
  for (const file of possible.flatMap(Object.values)) partners.set(file, (partners.get(file) ?? 0) + 1);
  const pairs = possible.filter((pair) => PARTIES.every((party) => partners.get(pair[party]) === 1));

  const reason = (file: string): string => {
    if (partners.has(file)) return 'it could be paired in more than one way';
    const missing = PARTIES.find((_, i) => runsOf(file, PARTIES[1 - i]).length > 0);
    return missing ? `${partyLabel(missing)}'s file is not there yet` : 'its name does not say whose it is';
  };
  const paired = new Set(pairs.flatMap(Object.values));
  return { pairs, unpaired: new Map(files.filter((file) => !paired.has(file)).map((file) => [file, reason(file)])) };
}
