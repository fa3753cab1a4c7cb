import type { Model } from '../../core/index.js';
import { defineDefaultSystem } from '../../system-api/registry.js';
import type { DefaultSystem } from '../../system-api/system.js';
import { problemOfCalls } from './delegation/calls.js';
import { handlers } from './handlers/handlers.js';
import { hintsFromFile, poolHints } from './hints.js';
import { lintEscalation } from './lint/escalation.js';
import { lintFile } from './lint/file.js';
import { whyNoEffect } from './lint/idle.js';
import { proxmox, proxmox8 } from './model.js';
import { parseTokenCfg } from './token-cfg.js';
import { unlistedGuestDoubt } from './unlisted-guests.js';
import { formatUserCfg } from './user-cfg/format.js';
import { parseUserCfg } from './user-cfg/parse.js';
import { redactUserCfg } from './user-cfg/redact.js';

/** The engine's config is Proxmox's own, so it has no world beside it. */
export const system: DefaultSystem & { readonly models: readonly [Model, Model] } = defineDefaultSystem({
  name: 'proxmox',
  title: 'Proxmox VE',
  models: [proxmox, proxmox8] as const,
  audit: {
    path: '/access',
    privilege: 'Sys.Audit',
    people: ['Sys.Audit', 'User.Modify'].map((privilege) => ({ path: '/access/groups', privilege })),
  },
  file: {
    parse: (text, model) => parseUserCfg(text, { model }),
    format: formatUserCfg,
    parseSecrets: parseTokenCfg,
    redact: redactUserCfg,
    hints: hintsFromFile,
    lint: lintFile,
  },
  handlers,
  doubtAboutAllow: unlistedGuestDoubt,
  // In Proxmox no entry expires.
  programFor: (changes) => (changes.some((each) => each.op === 'grant' && each.expires) ? undefined : 'pveum'),
  hints: poolHints,
  lint: lintEscalation,
  whyNoEffect,
  delegationProblem: problemOfCalls,
});
