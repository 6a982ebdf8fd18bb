import { defineConfig } from 'vitest/config';
import { LongestFirst } from './test/runner/order.js';

/** These need modules that no other file has used: two replace a module, and one measures the kernels' free memory. */
const ISOLATED = ['test/formats/quick-json.test.ts', 'test/setups/fifth.test.ts', 'test/tags/align.test.ts'];

/** Tests run much code briefly, so that optimising it all would take a third of their time. Later V8s name the flag otherwise. */
const SPARING_COMPILER = [
  '--max-inlined-bytecode-size-cumulative=300',
  ...(process.versions.v8.startsWith('11.3.') ? ['--interrupt-budget=400000'] : []),
];

/** Most of what tests allocate dies young and is then never copied, and code that one file ran is needed again by the next. */
const SPARING_COLLECTOR = [
  '--min-semi-space-size=32',
  '--max-semi-space-size=64',
  '--initial-old-space-size=768',
  '--no-flush-bytecode',
];

const COMMON = {
  setupFiles: ['test/runner/seed.ts'],
  tags: [{ name: 'long', description: 'Run by npm run test:long, and left out of npm test.' }],
  // No test measures time; this only ends a hang.
  testTimeout: 600_000,
  hookTimeout: 600_000,
  execArgv: [...SPARING_COLLECTOR, ...SPARING_COMPILER],
};

/** Files share a process, so that the library is loaded and compiled once for each core. */
const SHARED = {
  ...COMMON,
  name: 'shared',
  include: ['test/**/*.test.ts'],
  exclude: ISOLATED,
  isolate: false,
  // Node itself loads the source. Vitest would turn each use of an import into a call of a getter, which slows the inner loops.
  setupFiles: [...COMMON.setupFiles, 'test/runner/native.js'],
  server: { deps: { external: [/\/(src|test\/helpers)\/.*(?<!\.test)\.[jt]s$/] } },
};

export default defineConfig({
  test: {
    globalSetup: ['test/runner/folder.js'],
    sequence: { sequencer: LongestFirst },
    maxWorkers: '100%',
    projects: [{ test: SHARED }, { test: { ...COMMON, name: 'isolated', include: ISOLATED } }],
  },
});
