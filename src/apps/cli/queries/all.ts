export * from './audits.js';
export * from './calls.js';
export * from './explain.js';
export * from './privileges.js';
