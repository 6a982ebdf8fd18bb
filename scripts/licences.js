// The licence texts that must go with the packages that we bundle or carry.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const LICENCE = /^(licen[cs]e|notice|copying)/i;

/** The licences and notices in a package's folder, or '' if it has none. */
export function licenceIn(folder) {
  const files = readdirSync(folder).filter((name) => LICENCE.test(name));
  return files.map((name) => readFileSync(join(folder, name), 'utf8')).join('\n');
}

export const inOneText = (texts) => texts.join(`\n${'='.repeat(80)}\n`);

/** The licences of the packages that a bundle's files come from, each text once. */
export function licencesOf(inputs) {
  const packages = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const users = new Map();
  for (const folder of packages) {
    const text = licenceIn(folder);
    users.set(text, [...(users.get(text) ?? []), folder.split('node_modules/').at(-1)]);
  }
  return inOneText([...users].map(([text, names]) => `${names.join(', ')}\n\n${text}`));
}
