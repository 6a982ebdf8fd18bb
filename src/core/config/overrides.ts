import { quote, usageError } from '../errors.js';
import { PARTIES } from '../parties.js';
import { DEFAULT_DETECTORS } from './schema-detectors.js';
import { parseYaml } from './yaml.js';

type Tree = Record<string, unknown>;

export function isTree(value: unknown): value is Tree {
  return typeof value === 'object' && value !== null;
}

/** Splits at dots, but for those that belong to a key, as in `require.certified.eof.min` or `sweep.over.bob.loss`. */
function keyPath(dotted: string): string[] {
  const joined = dotted
    .replace(/^(require\.(?:certified|estimate|standardError|comparison|keyLength))\./, '$1\0')
    .replace(/(?<=^sweep\.(?:over|cases\.\d+)\.)((alice|bob)\.)?((fibre|afterpulsing)\.)?/, (name) =>
      name.replaceAll('.', '\0'),
    );
  return joined.split('.').map((key) => key.replaceAll('\0', '.'));
}

/** The long form of a value that is absent or in shorthand, so that a key within it can be set. */
function spelledOut(value: unknown, path: string[]): Tree {
  if (isTree(value)) return value;
  const [root, party] = path;
  if (root === 'detectors' && path.length === 2) return { ...DEFAULT_DETECTORS[party as 'alice'] };
  if (root === 'detectors' && value !== undefined && value !== null) return { channel: value };
  if (root === 'toaProbability' && value !== undefined) return Object.fromEntries(PARTIES.map((name) => [name, value]));
  return {};
}

/** Applies one `a.b=value` in place, and returns the path that it set. The value is YAML; null removes the key. */
export function applyOverride(content: Tree, override: string): string[] {
  const split = override.indexOf('=');
  const path = keyPath(override.slice(0, split).trim());
  if (split < 1 || path.some((key) => key === '' || key in Object.prototype)) {
    throw usageError('--set', `${quote(override)} is not key=value`, 'Write it like framing.dimension=8');
  }
  const text = override.slice(split + 1);
  const value = text === '-' || path.join() === 'name' ? text : parseYaml(text, `--set ${path.join('.')}`).content;
  let parent = content;
  for (const [depth, key] of path.entries()) {
    if (Array.isArray(parent) && !(/^\d+$/.test(key) && Number(key) <= parent.length)) {
      throw usageError(
        `--set ${path.join('.')}`,
        `${path.slice(0, depth).join('.')} is a list of ${parent.length}`,
        'Give an index from 0, or set the whole list',
      );
    }
    if (depth < path.length - 1) parent = parent[key] = spelledOut(parent[key], path.slice(0, depth + 1));
    else if (value === null) delete parent[key];
    else parent[key] = value;
  }
  return path;
}

/** What stands under a path of keys, if anything does. */
export function valueAt(tree: unknown, path: PropertyKey[]): unknown {
  return path.reduce((inner, key) => (isTree(inner) ? inner[key as string] : undefined), tree);
}
