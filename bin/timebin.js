#!/usr/bin/env node
// This is CommonJS, as are the launcher and the counting threads, because starting the module loader is slow.
const { existsSync } = require('node:fs');

const launcher = `${__dirname}/../dist/bundle/launch.cjs`;
if (existsSync(launcher)) {
  const { loadCommandLine, tuneEngine } = require(launcher);
  loadCommandLine().main(process.argv, tuneEngine);
} else {
  console.error('error: timebin has not been built. Run npm ci, or npm run build, in its folder.');
  process.exitCode = 1;
}
