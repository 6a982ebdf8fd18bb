#!/usr/bin/env node
import { existsSync } from 'node:fs';

const entry = new URL('../dist/bundle/main.js', import.meta.url);
if (existsSync(entry)) await (await import(entry)).main(process.argv);
else {
  console.error('error: timebin has not been built. Run npm ci, or npm run build, in its folder.');
  process.exitCode = 1;
}
