/** The part of a review's cap that per-file passes may spend. The rest is kept back for the passes that follow. */
export const FILE_PASS_SHARE = 0.55;

/** The part of what is then left that the cross-file pass may spend. The rest is kept back for verification. */
export const CROSS_FILE_SHARE = 0.6;
