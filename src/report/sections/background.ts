import { stringify } from 'yaml';
import type { KeyLength } from '../../core/bounds/key-length.js';
import type { Check } from '../../core/checks/check.js';
import type { Provenance } from '../../core/result/result.js';
import type { Setup } from '../../core/setups/setup.js';
import { ROLES } from '../../core/setups/table.js';
import type { Words } from '../../core/setups/words/words.js';
import { formatCount } from '../../core/units.js';
import { type Section, table, text } from '../document.js';
import { keyAssumptions } from './key.js';

export function checksSection(checks: Check[] = []): Section | undefined {
  if (checks.length === 0) return undefined;
  const rows = ['failed', 'assumed', 'passed'].flatMap((kind) =>
    checks.filter(({ status }) => status === kind).map(({ code, status, message }) => [code, status, message]),
  );
  const note = 'What is marked "assumed" cannot be tested on this data, and the bounds take it on trust.';
  return { title: 'Checks', blocks: [text(note), table(['Check', 'Status', 'Finding'], rows, 3)] };
}

export function assumptionsSection({ source }: Provenance, words: Words, keyLength?: KeyLength): Section {
  const items = [
    ...keyAssumptions(words, keyLength),
    ...words.assumptions,
    source === 'model'
      ? 'These figures follow from the model alone.'
      : `${words.independence} Estimates are biased upward when counts are few.`,
  ];
  return { title: 'Assumptions', blocks: [{ kind: 'list', items }] };
}

export function provenanceSection(
  { version, inputs, tags, frames, pipeline }: Provenance,
  { words, roles }: Setup,
): Section {
  const rows = [
    ['Version', `timebin ${version}`],
    ...inputs.map(({ name, size }) => ['Input', size === null ? name : `${name}, ${formatCount(size)} bytes`]),
    ...(tags?.streams ?? []).map(({ name, channels, late }) => {
      const counts = Object.entries(channels).map(([channel, count]) => `${formatCount(count)} on channel ${channel}`);
      return ['Tags', `${name}: ${counts.join('; ')}${late > 0 ? `; ${formatCount(late)} late` : ''}`];
    }),
    ...(frames && words.groups
      ? [
          [
            words.groups,
            `${formatCount(frames.kept)} kept, ${formatCount(frames.singleSided)} single-sided, ${formatCount(frames.multiClick)} multi-click`,
          ],
        ]
      : []),
  ];
  const isForeign = (key: unknown, value: unknown): boolean =>
    Array.isArray(value) && value.length === 0 && ROLES.some((role) => role === key && !roles.includes(role));
  const yaml = stringify(pipeline, (key, value) => (isForeign(key, value) ? undefined : value), {
    aliasDuplicateObjects: false,
  });
  return {
    title: 'Provenance',
    blocks: [
      table([], rows, 2),
      text('This pipeline repeats the result. Numbers are in SI units.'),
      { kind: 'code', text: yaml },
    ],
  };
}
