// A party's candidates are its clicks in the key basis that pass the rules which it can apply alone. Each has a place,
// which is announced, and a symbol, which is not. A key round is a candidate of each party at one place.

/** Consecutive candidates. Their places are whole time units from `base`, which is the first one's. */
export interface Candidates {
  base: bigint;
  places: Float64Array;
  symbols: Uint16Array;
}

const MOST_CANDIDATES = 2 ** 16;
/** Sums of a few such offsets are still exact. */
const FARTHEST = 2 ** 50;

/**
 * Gathers candidates into pages. Where a page ends depends on the places alone, and not on how the tags came in
 * batches, so that an announcement tells nothing of a click's time within its frame.
 */
export class Pages {
  private readonly full: Candidates[] = [];
  private readonly places = new Float64Array(MOST_CANDIDATES);
  private readonly symbols = new Uint16Array(MOST_CANDIDATES);
  private length = 0;
  private base = 0n;
  private origin = 0n;
  private shift = 0;

  /** The time from which the places that are added count. */
  get epoch(): bigint {
    return this.origin;
  }

  set epoch(epoch: bigint) {
    [this.origin, this.shift] = [epoch, Number(epoch - this.base)];
  }

  add(place: number, symbol: number): void {
    if (this.length === MOST_CANDIDATES || this.shift + place > FARTHEST) this.turn();
    if (this.length === 0) [this.base, this.shift] = [this.origin + BigInt(place), -place];
    this.places[this.length] = this.shift + place;
    this.symbols[this.length++] = symbol;
  }

  /** Ends the page at hand. */
  turn(): void {
    const { base, places, symbols, length } = this;
    if (length > 0) this.full.push({ base, places: places.slice(0, length), symbols: symbols.slice(0, length) });
    this.length = 0;
  }

  /** The pages that have ended since the last call. */
  take(): Candidates[] {
    return this.full.splice(0);
  }
}
