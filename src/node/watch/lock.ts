import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { uptime } from 'node:os';
import { join } from 'node:path';
import { dataError } from '../../core/errors.js';
import { withScratch } from '../io/scratch.js';
import { onFile } from '../io/system-error.js';

/** The process that holds a lock, if it still runs. A lock from before the last boot is stale, whoever has its number now. */
function holder(path: string): number | null {
  try {
    const [pid, since] = readFileSync(path, 'utf8').split(' ').map(Number);
    const isCurrent = pid > 0 && pid !== process.pid && since > Date.now() - 1000 * uptime();
    return isCurrent && process.kill(pid, 0) ? pid : null;
  } catch {
    return null;
  }
}

/** Runs `work` as the only watcher that writes to a folder. The lock of a killed watcher is taken over. */
export async function withLock<T>(folder: string, work: () => Promise<T>): Promise<T> {
  const path = join(folder, '.watch.lock');
  const pid = holder(path);
  if (pid)
    throw dataError(
      folder,
      `another watch (process ${pid}) is writing here`,
      `Let it finish, or delete ${path} if it is gone`,
    );
  await onFile(path, () => {
    mkdirSync(folder, { recursive: true });
    rmSync(path, { force: true });
    writeFileSync(path, `${process.pid} ${Date.now()}`, { flag: 'wx' });
  });
  return withScratch([path], work);
}
