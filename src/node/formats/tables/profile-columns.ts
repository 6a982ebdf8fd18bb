import { dataError, quote, type Warning } from '../../../core/errors.js';
import { type PartyName, type PerParty, partyLabel } from '../../../core/parties.js';
import { TIME_UNITS } from '../../../core/units.js';
import { isQuantity, type Table } from './cells.js';
import { type ColumnRole, chooseColumns, suits } from './choose-columns.js';
import type { Title } from './heading.js';

export const PROFILE_HEADER = 'time (s),loss (dB),background (Hz), or time (s),loss Alice (dB),loss Bob (dB)';

/** Where a profile's values stand. Each party has what the table gives of it. */
export interface ProfileColumns extends PerParty<{ loss?: number; background?: number }> {
  time: number;
  warnings: Warning[];
}

const LOSS = /loss|atten/;
/** SatQuMA's is "eta_tot", or "Link Efficiency" in its first version. A detector's efficiency is none. */
const TRANSMITTANCE = /transmi(tt|ss)|^(\w+ )?(eta|η)\b|\b(link|channel|total) efficiency/;
const BACKGROUND = /backg|noise|stray/;
const TOTAL = /\b(tot|total|overall)\b/;
/** Words that name a column, and neither hide a unit nor make it a part of something. */
const PLAIN =
  /^(|\d|t|time|elapsed|loss(es)?|atten(uation)?|transmi\w+|eta|η|efficiency|backg(round)?|noise|stray|light|rate|alice|bob|a|b|s|(up|down)?link|channel|tot(al)?|overall)$/;
const PARTY_NAMES = { alice: /alice|\ba\b/, bob: /bob|\bb\b/ };

export const isPlain = ({ name }: Title): boolean => name.split(' ').every((word) => PLAIN.test(word));
export const isTransmittance = ({ name }: Title): boolean => TRANSMITTANCE.test(name) && !LOSS.test(name);
export const saysLoss = ({ name, unit }: Title): boolean => LOSS.test(name) || unit === 'dB';

/** A column that names no party is Bob's, and so is one that names both, as the channel from Alice to Bob. */
export function partyOf({ name }: Title): PartyName {
  return PARTY_NAMES.alice.test(name) && !PARTY_NAMES.bob.test(name) ? 'alice' : 'bob';
}

type Test = (heading: Title) => boolean;

/** The whole before a plain name, and that before a part such as "pointing loss". */
const byWholeness = (...tests: Test[]): Test[] =>
  [({ name }: Title) => TOTAL.test(name), isPlain, () => true].flatMap((rank) =>
    tests.map((test) => (heading: Title) => test(heading) && rank(heading)),
  );

/** For each quantity, the headings that suit it, from the best to the worst. */
const SUITS = {
  time: [
    ...byWholeness(({ name }) => /^(time|elapsed|t$)/.test(name)),
    ({ unit }: Title) => TIME_UNITS.has(unit) || /^(min|h)$/.test(unit),
  ],
  loss: byWholeness(({ name }) => LOSS.test(name), isTransmittance),
  background: byWholeness(({ name }) => BACKGROUND.test(name)),
};

/** Which column is which. A loss that is given in parts beside its whole leaves the parts named in a warning. */
export function profileColumns(table: Table): ProfileColumns {
  const { headings, rows } = table;
  const numeric = headings.filter((_, column) => rows.some(({ cells }) => isQuantity(cells[column])));
  const best = (tests: Test[], isOwn: Test = () => true): Test => {
    const [test] = [numeric, headings].flatMap((among) => tests.filter((one) => among.filter(isOwn).some(one)));
    return (heading) => isOwn(heading) && test?.(heading);
  };
  // In a table of just these columns, a unit tells what a name in another language does not.
  const byUnit = (unit: RegExp, quantity: Test[]): Test[] =>
    headings.length > 3 || numeric.some((heading) => [...SUITS.loss, ...quantity].some((test) => test(heading)))
      ? []
      : [(heading) => unit.test(heading.unit)];
  const testsOf = {
    loss: [...SUITS.loss, ...byUnit(/^dB$/, [])],
    background: [...SUITS.background, ...byUnit(/Hz$|cps$|\/s$/, SUITS.background)],
  };
  const role = (party: PartyName, quantity: keyof typeof testsOf): ColumnRole => ({
    title: `${partyLabel(party)}'s ${quantity}`,
    name: best(testsOf[quantity], (heading) => partyOf(heading) === party),
    isOptional: true,
  });
  const ofAlice = { aliceLoss: role('alice', 'loss'), aliceBackground: role('alice', 'background') };
  const isUplink = numeric.some((heading) => suits(ofAlice.aliceLoss, heading));
  const { columns, warnings } = chooseColumns(
    table,
    {
      ...ofAlice,
      loss: { ...role('bob', 'loss'), isOptional: isUplink },
      background: role('bob', 'background'),
      time: { title: 'the time', name: best(SUITS.time) },
    },
    ['time', 'loss', 'background'],
    `Name them in a header such as ${PROFILE_HEADER}`,
  );
  const [[loss], [background]] = [columns.loss, columns.background];
  if (loss === undefined && background !== undefined && !PARTY_NAMES.bob.test(headings[background].name))
    throw dataError(
      table.name,
      `${quote(headings[background].text)} could be Alice's, like the loss, or Bob's`,
      'Put Alice or Bob in its heading',
    );
  return {
    time: columns.time[0],
    alice: { loss: columns.aliceLoss[0], background: columns.aliceBackground[0] },
    bob: { loss, background },
    warnings,
  };
}
