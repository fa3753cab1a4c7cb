export { childrenIn, inScope, type Scope } from './scope.js';
export { toSql } from './to-sql.js';
