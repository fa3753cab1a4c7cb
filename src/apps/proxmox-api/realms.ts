// The two realms that every Proxmox host has. No other is kept, and these cannot be changed.

import { quote } from '../../base/quote.js';
import { isProxmox } from '../../systems/proxmox/model.js';
import { operation } from '../verbs/operation.js';
import { matching } from '../verbs/parameters.js';

const REALMS = ['pam', 'pve'];
const COMMENT = 'Passwords kept by permtree';

/** Why the rest of what Proxmox does about signing in is refused. */
export const OUT_OF_SCOPE = {
  realms:
    "managing realms is out of scope: a user of any realm can be added, and PAM, LDAP and OpenID belong in the server's `authenticate` function",
  secondFactors: "second factors are out of scope: they belong in the server's `authenticate` and `mfa` functions",
} as const;

/** It is open to strangers, so it does not tell which other realms the users' names have. */
export const listRealms = operation({
  parameters: {},
  run: ({ engine }) =>
    (isProxmox(engine.model) ? REALMS : []).map((realm) => ({ realm, type: realm, comment: COMMENT })),
});

export const showRealm = operation({
  parameters: {
    realm: matching(/^[A-Za-z][\w.-]{1,31}$/, 'expected a letter, then 1 to 31 of A-Z a-z 0-9 . _ -', 'the realm'),
  },
  run(session, { realm }) {
    if (!REALMS.includes(realm)) throw session.failure('unknown-object', `domain ${quote(realm)} does not exist`);
    return { type: realm, comment: COMMENT };
  },
});
