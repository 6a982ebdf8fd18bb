/** Where in the memory a call's two records stand, below the kernels' own data. */
export const ARGUMENTS_AT = 256;
export const RESULTS_AT = 512;
