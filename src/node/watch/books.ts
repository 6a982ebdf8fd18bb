import { join } from 'node:path';
import { dataError } from '../../core/errors.js';
import { writeFiles } from '../io/atomic.js';
import { inFolder } from '../io/folder.js';
import { toJson } from '../io/json.js';
import { type Circumstances, indexFiles, REWRITTEN } from './index-page.js';
import { LEDGER_FILE, type Ledger, readLedger } from './ledger.js';
import type { Hold } from './lock.js';

export const MISSING = 'the folder of the reports is missing';

/** What the index says besides the ledger. */
interface Notices extends Circumstances {
  title: string;
  waiting: string[];
}

/** The ledger and the index in their folder. Nothing is written without the lock, nor into a folder that has gone. */
export class Books {
  ledger!: Ledger;
  /** Whether `ledger` was read under the present lock. */
  private isRead = false;
  private saved?: Ledger;
  private shown?: { ledger: Ledger; notices: string; time: number };

  constructor(
    private readonly out: string,
    private readonly hold: Hold,
  ) {}

  async isThere(): Promise<boolean> {
    const lock = await this.hold();
    if (lock !== 'held') this.isRead = false;
    return lock !== 'no folder';
  }

  /** Whether the ledger is still the one in hand. If the folder was away or in other hands, it is read anew. */
  async open(): Promise<boolean> {
    if (!(await this.isThere())) throw dataError(this.out, MISSING, 'Start the watch again');
    if (this.isRead) return true;
    this.ledger = await readLedger(join(this.out, LEDGER_FILE));
    [this.isRead, this.saved, this.shown] = [true, undefined, undefined];
    return false;
  }

  async save(ledger: Ledger, inputs: string[]): Promise<void> {
    if (ledger === this.saved || !(await this.open())) return;
    await writeFiles([{ path: join(this.out, LEDGER_FILE), content: `${toJson(ledger)}\n` }], inputs);
    [this.ledger, this.saved] = [ledger, ledger];
  }

  /** Writes the index if it would say something new, or is old enough to look abandoned. */
  async publish({ title, waiting, ...circumstances }: Notices, inputs: string[]): Promise<void> {
    await this.open();
    const { ledger, shown } = this;
    const [notices, time] = [JSON.stringify([title, waiting, circumstances.troubles]), performance.now()];
    if (shown?.ledger === ledger && shown.notices === notices && time < shown.time + 1000 * REWRITTEN) return;
    const files = indexFiles(title, ledger, waiting, circumstances);
    await writeFiles(inFolder(this.out, files), inputs);
    this.shown = { ledger, notices, time };
  }
}
