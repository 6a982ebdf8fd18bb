import { fork } from 'node:child_process';

for (const _ of [1, 2]) fork(new URL('job.js', import.meta.url), process.argv.slice(2));
