// The two realms that every Proxmox host has. No other is kept, and these cannot be changed.

import { quote } from '../../base/quote.js';
import { isProxmox } from '../../systems/proxmox/model.js';
import { operation } from '../verbs/operation.js';
import { matching } from '../verbs/parameters.js';

const REALMS = ['pam', 'pve'];
const COMMENT = 'Passwords kept by permtree';

/** Why Proxmox's other sign-in features are refused. */
export const OUT_OF_SCOPE = {
  realms:
    "managing realms is out of scope: a user of any realm can be added, and PAM, LDAP and OpenID belong in the server's `authenticate` function",
  secondFactors: "second factors are out of scope: they belong in the server's `authenticate` and `mfa` functions",
} as const;

/** Lists the two realms. The endpoint needs no sign-in, so it does not reveal the other realms in users' names. */
export const listRealms = operation({
  parameters: {},
  run: ({ engine }) =>
    (isProxmox(engine.model) ? REALMS : []).map((realm) => ({ realm, type: realm, comment: COMMENT })),
});

/** Shows one of the two realms. */
export const showRealm = operation({
  parameters: {
    realm: matching(/^[A-Za-z][\w.-]{1,31}$/, 'expected a letter, then 1 to 31 of A-Z a-z 0-9 . _ -', 'the realm'),
  },
  run(session, { realm }) {
    if (!REALMS.includes(realm)) throw session.failure('unknown-object', `domain ${quote(realm)} does not exist`);
    return { type: realm, comment: COMMENT };
  },
});
