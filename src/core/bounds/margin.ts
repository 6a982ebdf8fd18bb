/** Taken off a bound wherever rounding alone could turn "nothing" into "a little", or k into "more than k". */
export const ROUNDING_MARGIN = 1e-12;
