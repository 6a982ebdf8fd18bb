import { spawnSync } from 'node:child_process';

export const PYTHON = ['python3', '/usr/bin/python3'].find(
  (command) => spawnSync(command, ['-c', 'import numpy']).status === 0,
);
if (!PYTHON) console.warn('Skipping the Python recipes: there is no python3 with NumPy.');
