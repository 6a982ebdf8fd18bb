// SplitMix64, with the ziggurats of Marsaglia and Tsang: 256 layers of equal area under a falling density.

const LAYERS: usize = 256;
const EXPONENTIAL_TAIL = 7.69711747013105;
const NORMAL_TAIL = 3.654152885361009;
/** The width of each layer, from the bottom up to a last one of 0. */
const EXPONENTIAL_EDGES = memory.data(257 * 8, 8);
const NORMAL_EDGES = memory.data(257 * 8, 8);

const GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

let state: u64 = 0;

function density(x: f64, isNormal: bool): f64 {
  return Math.exp(isNormal ? -0.5 * x * x : -x);
}

function layOut(edges: usize, tail: f64, area: f64, isNormal: bool): void {
  store<f64>(edges, area / density(tail, isNormal));
  let edge = tail;
  for (let layer: usize = 1; layer < LAYERS; layer++) {
    store<f64>(edges + 8 * layer, edge);
    const exponent = -Math.log(area / edge + density(edge, isNormal));
    edge = isNormal ? Math.sqrt(2 * exponent) : exponent;
  }
}

export function seed(high: u32, low: u32): void {
  state = ((<u64>high) << 32) | low;
  if (load<f64>(NORMAL_EDGES) > 0) return;
  layOut(EXPONENTIAL_EDGES, EXPONENTIAL_TAIL, 0.003949659822581557, false);
  layOut(NORMAL_EDGES, NORMAL_TAIL, 0.004928673233974658, true);
}

/** The output for a state. The state itself only counts up in steps of `GAMMA`. */
function mix(counter: u64): u64 {
  let z = (counter ^ (counter >> 30)) * 0xbf58_476d_1ce4_e5b9;
  z = (z ^ (z >> 27)) * 0x94d0_49bb_1331_11eb;
  return z ^ (z >> 31);
}

/** The top 52 bits as a number in [0, 1). */
function fraction(draw: u64): f64 {
  return reinterpret<f64>((draw >> 12) | 0x3ff0_0000_0000_0000) - 1;
}

export function uniform(): f64 {
  state += GAMMA;
  return fraction(inline.always(mix(state)));
}

/** The rare draw at the end of a layer or in the tail: its size if it is accepted, and else −1. */
function atEdge(edges: usize, layer: usize, x: f64, isNormal: bool): f64 {
  if (layer > 0) {
    const bottom = density(load<f64>(edges + 8 * layer), isNormal);
    const top = density(load<f64>(edges + 8 * layer, 8), isNormal);
    return bottom + uniform() * (top - bottom) < density(x, isNormal) ? x : -1;
  }
  if (!isNormal) return EXPONENTIAL_TAIL - Math.log(1 - uniform());
  while (true) {
    const beyond = -Math.log(1 - uniform()) / NORMAL_TAIL;
    if (-2 * Math.log(1 - uniform()) > beyond * beyond) return NORMAL_TAIL + beyond;
  }
}

/** Fills `count` doubles with standard normals, or with exponentials of mean 1. */
export function fillVariates(out: usize, count: usize, isNormal: bool): void {
  const edges = isNormal ? NORMAL_EDGES : EXPONENTIAL_EDGES;
  const signBit: u64 = isNormal ? 1 << 63 : 0;
  for (let at = out, end = out + 8 * count; at < end; ) {
    // The inner loop makes no calls, so its values stay in registers.
    let counter = state;
    let draw: u64 = 0;
    for (; at < end; at += 8) {
      counter += GAMMA;
      draw = inline.always(mix(counter));
      const edge = edges + 8 * <usize>(draw & 255);
      const x = fraction(draw) * load<f64>(edge);
      if (x >= load<f64>(edge, 8)) break;
      store<u64>(at, reinterpret<u64>(x) | ((draw << 55) & signBit));
    }
    state = counter;
    if (at === end) return;
    const layer = <usize>(draw & 255);
    const size = atEdge(edges, layer, fraction(draw) * load<f64>(edges + 8 * layer), isNormal);
    store<u64>(at, reinterpret<u64>(size) | ((draw << 55) & signBit));
    if (size >= 0) at += 8;
  }
}
