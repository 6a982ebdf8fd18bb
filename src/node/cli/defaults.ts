/** The pipeline that `init` writes, and that other commands read when none is named. */
export const DEFAULT_PIPELINE = 'timebin.yaml';
