// Judges the clicks of one period: which of its kept frames are no rounds of a key, and which frames have cross clicks.
// Clicks are as in grid.ts. The two ways of cutting time each find the few periods that need this.
import { SIFTED, SiftingRules } from '../src/stream/kernels/records/frames';

// What a party showed, as bits. The lowest three are its detectors with a click in the key basis, and the next three
// those with one in the test basis. Above each of these flags is a bit for "twice", and above the second one for "more".
const IN_A_BIN = 64;
const CLICKED = 256;

/** The lanes that the period at hand has clicks in. */
const USED = memory.data(4 * 65540, 16);

// The rules of the running call.
let dimension = 0;
let lanes = 0;
let hasSlots = false;
let isAliceSlow = false;
let isBobSlow = false;
let tallies: usize = 0;
/** The end of the list of a lane and an index for each thing to count. */
export let listEnd: usize = 0;

// The period at hand.
let usedEnd: usize = USED;
let allAlice = 0;
let allBob = 0;

export function setRules(call: SiftingRules): void {
  dimension = <i32>call.dimension;
  lanes = <i32>call.lanes;
  hasSlots = call.hasSlots > 0;
  isAliceSlow = call.aliceDead > 0;
  isBobSlow = call.bobDead > 0;
  tallies = <usize>call.tallies;
  listEnd = <usize>call.sifted;
}

function binOf(click: i32): i32 {
  return (click >> 3) & 2047;
}

function outcomeOf(click: i32): i32 {
  return (click & 3) - 1 + ((click >> 2) & 1);
}

function isTest(click: i32): i32 {
  return hasSlots ? <i32>(binOf(click) === 1) : <i32>(outcomeOf(click) > 0);
}

function isSingle(shown: i32): i32 {
  return <i32>((shown & (2 * CLICKED + IN_A_BIN)) === IN_A_BIN);
}

/** Just two clicks, one in each basis. Those of one detector are left out, since a dead time would hide them. */
function isCross(shown: i32): i32 {
  const isInBoth = <i32>((shown & 7) > 0) & <i32>((shown & 56) > 0);
  return isInBoth & <i32>((shown & (shown >> 3) & 7) === 0) & <i32>(shown < 4 * CLICKED);
}

function joined(shown: i32, marks: i32): i32 {
  return shown | marks | ((shown & ((marks & IN_A_BIN) | (3 * (marks & CLICKED)))) << 1);
}

/** Lists something if `isListed` is 1. */
function list(lane: i32, index: i32, isListed: i32): void {
  store<i32>(listEnd, lane);
  store<i32>(listEnd, index, 4);
  listEnd += 8 * <usize>isListed;
}

/**
 * Adds a click in a bin, or in the first guard bin, which the long arm takes a photon of the last bin into. `tallies`
 * has four integers for each lane: what each party showed, which is 0 between periods, and its last click in a bin.
 */
export function addClick(click: i32): void {
  const isInBin = binOf(click) < dimension;
  if (!isInBin && (hasSlots || outcomeOf(click) === 0)) return;
  const tally = tallies + 16 * <usize>(click >> 14);
  store<i32>(usedEnd, click >> 14);
  usedEnd += 4 * <usize>((load<i32>(tally) | load<i32>(tally, 8)) === 0);
  const side = tally + 2 * <usize>(click & 4);
  const marks = CLICKED | (IN_A_BIN * <i32>isInBin) | (1 << (outcomeOf(click) + 3 * inline.always(isTest(click))));
  store<i32>(side, joined(load<i32>(side), marks));
  if (isInBin) store<i32>(side, click, 4);
  const isBob = -((click >> 2) & 1);
  allAlice = joined(allAlice, marks & ~isBob);
  allBob = joined(allBob, marks & isBob);
}

/** Whether both parties have a click in a bin so far. */
export function hasBoth(): bool {
  return (allAlice & allBob & IN_A_BIN) > 0;
}

/** A detector that can go blind is blind to all lanes, so its party answers for the whole period. */
function judgeLane(lane: i32, tally: usize, isBlind: i32): void {
  const inAlice = load<i32>(tally);
  const inBob = load<i32>(tally, 8);
  const alice = isAliceSlow ? allAlice : inAlice;
  const bob = isBobSlow ? allBob : inBob;
  const first = load<i32>(tally, 4);
  const second = load<i32>(tally, 12);
  const isFirstTest = inline.always(isTest(first));
  const isSecondTest = inline.always(isTest(second));
  const isKept = <i32>(((inAlice | inBob) & (2 * IN_A_BIN)) === 0) & <i32>((inAlice & inBob & IN_A_BIN) > 0);
  const isDropped = isKept & (isBlind | (1 ^ (isSingle(alice) & isSingle(bob))));
  const cell = 3 * ((3 * binOf(first) + outcomeOf(first)) * dimension + binOf(second)) + outcomeOf(second);
  inline.always(list(lane, SIFTED + cell, isDropped));
  const isForDeadTime = isBlind | (isSingle(inAlice) & isSingle(inBob));
  inline.always(list(lane, SIFTED - 1, isDropped & isForDeadTime & (1 ^ (isFirstTest | isSecondTest))));
  if (isBlind) return;
  inline.always(list(lane, isSecondTest, inline.always(isCross(alice)) & isSingle(bob) & isSingle(inBob)));
  inline.always(list(lane, 2 + isFirstTest, inline.always(isCross(bob)) & isSingle(alice) & isSingle(inAlice)));
}

/** Judges the clicks that were added, and forgets them. */
export function closePeriod(isBlind: bool): void {
  for (let at = USED; at < usedEnd; at += 4) {
    const lane = load<i32>(at);
    const tally = tallies + 16 * <usize>lane;
    if (lane < lanes) inline.always(judgeLane(lane, tally, <i32>isBlind));
    store<i32>(tally, 0);
    store<i32>(tally, 0, 8);
  }
  usedEnd = USED;
  allAlice = 0;
  allBob = 0;
}
