import './systems/proxmox/system.js';

export { checkAssertions, type Outcome } from './analysis/assertions.js';
export type { CallDiagnosis } from './analysis/calls/call-diagnosis.js';
export { explainCall } from './analysis/calls/explain-call.js';
export { type Grants, leastPrivilege } from './analysis/calls/least-privilege.js';
export { type OpenCall, openCalls } from './analysis/calls/open-calls.js';
export type { Difference } from './analysis/compare/comparison.js';
export { diff } from './analysis/diff.js';
export { type Diagnosis, explain } from './analysis/explain.js';
export type { Fix } from './analysis/fix/fix.js';
export { lint } from './analysis/lint/lint.js';
export { whereCan } from './analysis/where-can.js';
export type { Finding } from './system-api/finding.js';
