// Runs the manual's examples as a reader would, in a folder where timebin is installed.
// `node .ci/manual.js` does so with the checkout's own build; pages that are named after it run alone, in that order.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const project = fileURLToPath(new URL('..', import.meta.url));

/** The pages with commands. Later ones use the files that earlier ones made. */
export const MANUAL = [
  'docs/tutorial.md',
  'docs/analysing.md',
  'docs/comparing.md',
  'docs/clocks.md',
  'docs/campaigns.md',
  'docs/benches.md',
  'docs/tables.md',
  'docs/aligning.md',
  'docs/planning.md',
  'docs/planner.md',
  'docs/distil.md',
  'docs/theory.md',
  'README.md',
];

/**
 * A page's fenced blocks. One under `<!-- file: name -->` is a file that later blocks use, and one under
 * `<!-- prints -->` is output of the commands before it.
 */
export function blocksOf(page) {
  const pattern = /(?:<!-- (?:file: (\S+)|(prints)) -->\n)?```(\w+)\n([\s\S]*?)```/g;
  return [...readFileSync(join(project, page), 'utf8').matchAll(pattern)].map(([, file, prints, language, code]) => ({
    file,
    isOutput: prints !== undefined,
    language,
    code,
  }));
}

/** The first piece of `shown` that `printed` lacks. Lines may be wrapped anew, and … stands for what is left out. */
export function missingFrom(printed, shown) {
  const flat = (text) => text.replace(/\s+/g, ' ').trim();
  let rest = ` ${flat(printed)} `;
  for (const piece of shown.split('…').map(flat).filter(Boolean)) {
    const at = rest.indexOf(` ${piece} `);
    if (at < 0) return piece;
    rest = rest.slice(at + piece.length + 1);
  }
}

/** The standard output of a script, which finds the programs that are installed in the folder. */
export function sh(script, folder) {
  const PATH = `${join(folder, 'node_modules', '.bin')}${delimiter}${process.env.PATH}`;
  const options = { cwd: folder, env: { ...process.env, NO_COLOR: '1', PATH }, encoding: 'utf8', maxBuffer: 2 ** 28 };
  const { status, stdout, stderr } = spawnSync('bash', ['-euo', 'pipefail', '-c', script], options);
  assert.ok(status === 0, `This failed:\n${script}\n${stdout}${stderr}`);
  return stdout;
}

function checkPage(page, folder) {
  const ciLines = readFileSync(join(project, '.ci', 'run'), 'utf8').split('\n');
  let printed = '';
  for (const { file, isOutput, language, code } of blocksOf(page)) {
    if (file) writeFileSync(join(folder, file), code);
    else if (isOutput) {
      const missing = missingFrom(printed, code);
      assert.ok(missing === undefined, `${page} shows\n\n${missing}\n\nbut the commands print\n\n${printed}`);
    }
    // What the README has people do in a checkout, .ci/run does itself.
    else if (language === 'sh' && code.startsWith('npm '))
      for (const [line] of code.matchAll(/^npm \w+/gm)) assert.ok(ciLines.includes(line), line);
    else if (language === 'sh') printed = sh(`exec 2>&1\n${code}`, folder);
  }
}

export function checkManual(folder, pages = MANUAL) {
  cpSync(join(folder, 'node_modules', 'timebin', 'pipelines'), join(folder, 'pipelines'), { recursive: true });
  for (const page of pages) {
    // The README starts from a recording alone.
    if (page === 'README.md') rmSync(join(folder, 'timebin.yaml'), { force: true });
    checkPage(page, folder);
    console.log(`  ${page} works`);
  }
}

/** Calls `use` with a temporary folder in which the checkout stands for an installed timebin. */
export async function withCheckout(use) {
  const folder = mkdtempSync(join(tmpdir(), 'timebin-manual-'));
  try {
    mkdirSync(join(folder, 'node_modules', '.bin'), { recursive: true });
    symlinkSync(project, join(folder, 'node_modules', 'timebin'));
    symlinkSync(join(project, 'bin', 'timebin.js'), join(folder, 'node_modules', '.bin', 'timebin'));
    await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const pages = process.argv.slice(2);
  await withCheckout((folder) => checkManual(folder, pages.length > 0 ? pages : MANUAL));
}
