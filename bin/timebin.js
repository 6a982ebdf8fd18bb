#!/usr/bin/env node
import { existsSync } from 'node:fs';

if (existsSync(new URL('../dist/bundle/main.js', import.meta.url))) {
  const { loadCommandLine } = await import('../dist/cli/launch.js');
  await loadCommandLine().main(process.argv);
} else {
  console.error('error: timebin has not been built. Run npm ci, or npm run build, in its folder.');
  process.exitCode = 1;
}
