import { packGrowth } from '../../core/timeline/packed.js';
import { addToBlock, type LoggedTable } from './block-log.js';

/** Logs the growth of one table. Most blocks are joined later on, so a table may be only copied until its log is wanted. */
export class TableKeeper {
  readonly logged: LoggedTable;
  /** The table as far as it is logged, and at the end of each later block. */
  private readonly before: Float64Array;
  private copies: { block: number; table: Float64Array }[] = [];
  private readonly spare: Float64Array[] = [];

  constructor(
    size: number,
    stride: number,
    private readonly isCopied: boolean,
  ) {
    this.logged = { stride, texts: new Map() };
    this.before = new Float64Array(size);
  }

  /** Takes the table as it is at the end of a block. */
  note(block: number, table: Float64Array): void {
    if (!this.isCopied) addToBlock(this.logged, block, packGrowth(table, this.before));
    else {
      const copy = this.spare.pop() ?? new Float64Array(table.length);
      copy.set(table);
      this.copies.push({ block, table: copy });
    }
  }

  /** Of the blocks that some doublings join, only the last one's copy is needed. */
  coarsen(doublings: number): void {
    const all = this.copies.map(({ block, table }) => ({ block: block >> doublings, table }));
    const isLast = all.map(({ block }, i) => block !== all[i + 1]?.block);
    this.copies = all.filter((_, i) => isLast[i]);
    this.spare.push(...all.flatMap(({ table }, i) => (isLast[i] ? [] : [table])));
  }

  flush(): void {
    for (const { block, table } of this.copies.splice(0))
      addToBlock(this.logged, block, packGrowth(table, this.before));
    this.spare.length = 0;
  }
}
