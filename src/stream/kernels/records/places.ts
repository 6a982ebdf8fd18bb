/** Where in the memory a call's two records stand, below the kernels' own data. */
export const ARGUMENTS_AT = 256;
export const RESULTS_AT = 512;

/** Two tables by channel, at fixed places so that a look-up takes one instruction. */
export const SHIFTS_AT = 17 * 1024 * 1024;
export const COUNTS_AT = 18 * 1024 * 1024 + 512;
