// Builds dist/: the library (tsc), the kernels (AssemblyScript), and bundles of the command line and the workers,
// which start several times faster than their hundreds of separate modules would.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import asc from 'assemblyscript/asc';
import { build } from 'esbuild';
import { buildCommandLine } from './command-line.js';
import { licencesOf } from './licences.js';
import { buildPlanner } from './planner.js';

/** Packages that only some commands need. They load from node_modules when they do. */
const EXTERNAL = [
  '@echogarden/pffft-wasm',
  'h5wasm',
  'htmlparser2',
  'hyparquet',
  'hysnappy',
  'lz4js',
  'stream-chain',
  'stream-json',
  'xz-decompress',
  'yauzl',
  'zstddec',
];

async function buildLibrary() {
  const manifest = createRequire(import.meta.url).resolve('typescript/package.json');
  const tsc = join(dirname(manifest), JSON.parse(readFileSync(manifest, 'utf8')).bin.tsc);
  const [status] = await once(spawn(process.execPath, [tsc], { stdio: 'inherit' }), 'close');
  if (status !== 0) process.exit(1);
}

async function buildKernels() {
  const options = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--importMemory', '--noAssert'];
  const { error } = await asc.main(['assembly/index.ts', '-o', 'dist/kernels.wasm', ...options], {
    stderr: process.stderr,
  });
  if (error) throw error;
}

/** The script and the style that `live` puts into its page. */
function buildPage() {
  const entryPoints = ['src/web/live/page.ts', 'src/web/live/page.css'];
  return build({
    entryPoints,
    outdir: 'dist/bundle',
    bundle: true,
    minify: true,
    target: 'es2022',
    legalComments: 'none',
    metafile: true,
  });
}

/** Returns the licences of what went into it. */
async function buildBundle() {
  const page = await buildPage();
  const shared = {
    outdir: 'dist/bundle',
    bundle: true,
    platform: 'node',
    target: 'node20',
    external: EXTERNAL,
    legalComments: 'none',
    metafile: true,
  };
  const { metafile } = await build({
    ...shared,
    entryPoints: {
      decoder: 'src/node/formats/containers/decoder-thread.ts',
      live: 'src/node/jobs/live/tasks.ts',
      'unpacked-text': 'src/node/io/unpacked-text.ts',
    },
    format: 'esm',
    splitting: true,
    banner: {
      js: "import { createRequire as requireAt } from 'node:module'; const require = requireAt(import.meta.url);",
    },
  });
  const quick = await build({
    ...shared,
    entryPoints: { launch: 'src/node/cli/launch.ts', worker: 'src/node/threads/worker.ts' },
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    define: { 'import.meta.url': 'scriptUrl' },
    banner: { js: "'use strict'; const scriptUrl = require('node:url').pathToFileURL(__filename);" },
  });
  const bundled = Object.keys({ ...metafile.inputs, ...quick.metafile.inputs, ...page.metafile.inputs });
  const inputs = [...bundled, ...(await buildPlanner()), ...(await buildCommandLine(shared))];
  return licencesOf(inputs);
}

/** The command line works without it, so a failure is only reported. */
function buildBytecode() {
  const { status, stderr } = spawnSync(process.execPath, ['scripts/bytecode.js'], { encoding: 'utf8' });
  if (status !== 0) console.error(`warning: timebin will start more slowly, because a trial run failed:\n${stderr}`);
}

rmSync('dist', { recursive: true, force: true });
const [, , notices] = await Promise.all([buildLibrary(), buildKernels(), buildBundle()]);
// ready.js takes this file for the mark of a whole build.
writeFileSync('dist/bundle/LICENSES.txt', notices);
buildBytecode();
