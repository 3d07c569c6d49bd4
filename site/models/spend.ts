import { type Cost, describeMarks } from '../../store/base/text/cost.js';

/** The note under a cost, which also says what its marks mean. */
export const withMarks = (note: string, cost: Cost) => [note, describeMarks(cost)].filter(Boolean).join(', ');
