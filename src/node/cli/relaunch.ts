import { spawnSync } from 'node:child_process';
import { newMemory } from '../../stream/kernels/runtime.js';

const FLAG = '--disable-wasm-trap-handler';

/** Under a limit on virtual memory, runs the command again with the flag that lets WebAssembly fit, and exits. */
export function relaunchIfCramped(): void {
  try {
    newMemory();
  } catch {
    if (!process.allowedNodeEnvironmentFlags.has(FLAG) || process.execArgv.includes(FLAG)) return;
    const { status } = spawnSync(process.execPath, [FLAG, ...process.execArgv, ...process.argv.slice(1)], {
      stdio: 'inherit',
    });
    process.exit(status ?? 1);
  }
}
