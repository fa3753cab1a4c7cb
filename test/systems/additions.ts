import { applyChanges, viewOf } from '../../src/core/index.js';

/** Gives a system's read-only engine the additions that a store or a document would. */
export const addTo = ({ engine }, changes) => applyChanges(viewOf(engine), changes);
