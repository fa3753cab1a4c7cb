import { sorted } from '../../base/order.js';
import { quote } from '../../base/quote.js';
import { nameProblem, type Token } from '../../core/index.js';
import { findInstallation } from '../../system-api/installation.js';
import { badParameters } from './errors.js';
import { COMMENT, EXPIRE, USERID } from './formats.js';
import { operation } from './operation.js';
import { flag, list, matching, optional, type Values } from './parameters.js';
import type { Session } from './session.js';

type Info = { comment?: string; expire?: number | string; privsep?: number | string };

const NAMES = {
  userid: USERID,
  tokenid: matching(/^[^!]+$/, "expected the token's own name, without USER!", "the token's name"),
};
const ATTRIBUTES = {
  comment: COMMENT,
  expire: EXPIRE,
  privsep: flag("1, the default: it needs entries of its own; 0: it has all its user's privileges"),
};

/** Lists a user's tokens. */
export const listTokens = operation({
  parameters: { userid: USERID },
  run: (session, { userid }) => tokenRows(session, session.user(userid).id),
});

/** Shows a token's settings. */
export const showToken = operation({
  parameters: NAMES,
  run: (session, names) => toInfo(session.token(fullTokenId(session, names))),
});

/** Adds a token, and returns its secret. */
export const addToken = operation({
  parameters: { ...NAMES, ...ATTRIBUTES },
  writes: true,
  run(session, values) {
    const id = fullTokenId(session, values);
    session.user(values.userid);
    if (session.view.callers.has(id)) throw badParameters({ name: 'tokenid', problem: 'Token already exists.' });
    session.change({ op: 'addToken', id, privsep: values.privsep, expires: values.expire, comment: values.comment });
    return { ...issueSecret(session, id), info: { privsep: 1, ...echoValues(values) } };
  },
});

/** Changes a token's settings, or replaces its secret. */
export const modifyToken = operation({
  parameters: {
    ...NAMES,
    ...ATTRIBUTES,
    delete: optional(list(matching(/^comment$/, "only 'comment' can be deleted", ''), 'the settings to remove')),
    regenerate: flag('replace the secret, and keep the entries'),
  },
  writes: true,
  run(session, values) {
    const token = session.token(fullTokenId(session, values));
    const { privsep, expire: expires } = values;
    const comment = values.delete?.length ? '' : values.comment;
    if ([privsep, expires, comment].some((value) => value !== undefined)) {
      session.change({ op: 'updateToken', id: token.id, privsep, expires, comment });
    }
    const info = { ...toInfo(token), ...echoValues(values), ...(comment === '' && { comment: undefined }) };
    return { ...info, ...(values.regenerate && issueSecret(session, token.id)) };
  },
});

/** Deletes a token. */
export const deleteToken = operation({
  parameters: NAMES,
  writes: true,
  run(session, names) {
    const id = fullTokenId(session, names);
    // A system may keep a token of its own as a user of the engine.
    const isSystems = findInstallation(session.view) && session.view.users.has(id);
    session.change({ op: 'removeToken', id: isSystems ? id : session.token(id).id });
  },
});

/** The tokens of `user`, as Proxmox lists them. */
export function tokenRows(session: Session, user: string): (Info & { tokenid: string })[] {
  const ids = sorted(session.view.tokensOf(user));
  return ids.map((id) => ({ tokenid: id.slice(user.length + 1), ...toInfo(session.token(id)) }));
}

function fullTokenId({ view }: Session, { userid, tokenid }: Values<typeof NAMES>): string {
  const id = `${userid}!${tokenid}`;
  const problem = nameProblem(view.rules, 'token', id);
  if (problem === undefined) return id;
  throw badParameters({ name: 'tokenid', problem: `invalid token name ${quote(tokenid)}: ${problem}` });
}

/** The secret is shown only in this reply. It is a lower-case UUID, the only form that some Proxmox clients accept. */
function issueSecret(session: Session, id: string): { 'full-tokenid': string; value: string } {
  const value = crypto.randomUUID();
  session.secrets.set(id, value);
  return { 'full-tokenid': id, value };
}

function toInfo({ comment, expires, privsep }: Token): Info {
  return { comment, expire: expires, privsep: Number(privsep) };
}

/** Proxmox returns the values that it was given as text. */
function echoValues({ comment, expire, privsep }: Values<typeof ATTRIBUTES>): Info {
  return {
    ...(comment && { comment }),
    ...(expire !== undefined && { expire: `${expire}` }),
    ...(privsep !== undefined && { privsep: `${Number(privsep)}` }),
  };
}
