// Installs timebin outside the checkout, from a tarball and from git, and uses each copy as a stranger would.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { blocksOf, checkManual, sh } from './manual.js';

const project = fileURLToPath(new URL('..', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'timebin-installed-'));

function checkCommandLine(folder) {
  sh('cp node_modules/timebin/pipelines/example.yaml "ein Lauf é.yaml"', folder);
  sh('timebin simulate "ein Lauf é.yaml" --set source.simulate.duration=12 --out "große Datei.ptu"', folder);
  // This hook reaches worker threads too, and shows that one really ran.
  const hook =
    "const threads = require('node:worker_threads'); if (!threads.isMainThread) require('node:fs').writeFileSync('worker-ran', '');";
  writeFileSync(join(folder, 'hook.cjs'), hook);
  const run = (threads) =>
    sh(
      `NODE_OPTIONS='--require ./hook.cjs' timebin run "ein Lauf é.yaml" "große Datei.ptu" --threads ${threads} --json --out "Bericht ü"`,
      folder,
    );
  const shared = JSON.parse(run(2));
  assert.deepEqual(shared, JSON.parse(run(1)));
  assert.ok(existsSync(join(folder, 'worker-ran')), 'no worker thread ran');
  assert.match(readFileSync(join(folder, 'Bericht ü', 'report.html'), 'utf8'), /<svg/);
  assert.ok(existsSync(join(folder, 'node_modules', 'timebin', 'pipeline.schema.json')));
  const live = sh('timebin live "ein Lauf é.yaml" - --port 0 --json --set fit=null < "große Datei.ptu"', folder);
  assert.deepEqual(JSON.parse(live).clicks, shared.clicks);
}

function checkLibrary(folder) {
  const [{ code }] = blocksOf('docs/library.md');
  const misuse =
    '// @ts-expect-error: the types must be real ones\nif (!result) console.log(pipeline.framing.dimensoin);\n';
  writeFileSync(join(folder, 'program.ts'), code + misuse);
  sh(
    `"${join(project, 'node_modules', '.bin', 'tsc')}" --strict --module nodenext --target es2022 program.ts && node program.js`,
    folder,
  );
  assert.ok(existsSync(join(folder, 'library-results', 'report.html')));
}

try {
  const tarball = sh(`npm pack --silent --pack-destination "${scratch}"`, project).trim().split('\n').at(-1);
  for (const [kind, source] of Object.entries({
    tarball: join(scratch, tarball),
    git: `git+${pathToFileURL(project)}`,
  })) {
    const folder = join(scratch, `Labor ü ${kind}`);
    mkdirSync(folder);
    writeFileSync(join(folder, 'package.json'), '{ "type": "module", "private": true }');
    sh(`npm install --no-audit --no-fund "${source}"`, folder);
    checkCommandLine(folder);
    checkLibrary(folder);
    console.log(`Installed from ${kind}: the command line, its threads and the typed library work`);
    if (kind === 'tarball') checkManual(folder);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
