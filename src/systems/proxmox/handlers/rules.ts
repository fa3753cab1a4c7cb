import { CLUSTER_RULES } from './cluster.js';
import { FIREWALL_RULES } from './firewall.js';
import { GUEST_CHANGE_RULES } from './guest-changes.js';
import { GUEST_CREATION_RULES } from './guest-creation.js';
import type { HandlerRules } from './rule.js';
import { STORAGE_RULES } from './storage.js';

/** Every handler that has a rule. */
export const RULES: HandlerRules = {
  ...GUEST_CREATION_RULES,
  ...GUEST_CHANGE_RULES,
  ...STORAGE_RULES,
  ...CLUSTER_RULES,
  ...FIREWALL_RULES,
};
