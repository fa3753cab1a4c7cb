import { CHANGING } from './changing.js';
import { CLUSTER } from './cluster.js';
import { FIREWALL } from './firewall.js';
import { MAKING } from './making.js';
import type { Rules } from './rule.js';
import { STORING } from './storing.js';

/** Every handler that has a rule. */
export const RULES: Rules = { ...MAKING, ...CHANGING, ...STORING, ...CLUSTER, ...FIREWALL };
