/** A kernel that passes over its keys several times takes this many bytes of them at once, so that they stay in cache. */
export const TILE: usize = 8 * 4096;
