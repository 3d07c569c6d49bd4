/** Money is summed in whole billionths of a dollar, so that totals agree in whatever order they are added. */
export const NANO = 1e9;
