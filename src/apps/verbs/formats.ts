// The parameters that several operations share.

import { LIMITS } from '../../base/limits.js';
import { quote } from '../../base/quote.js';
import { type Catalog, EVERYONE, LATEST_EXPIRY, type NameKind, nameProblem } from '../../core/index.js';
import { InvalidValue, optional, type Parameter, text } from './parameters.js';

/** A parameter that names a user, group, role, pool or token which should exist. */
export function existingName(kind: NameKind, description: string): Parameter<string> {
  return {
    kind: 'text',
    description,
    refersTo: kind,
    mayContainSpace: ({ rules }) => rules.nameProblem(kind, 'a b') === undefined,
    read: (name, { rules }) => requireValidName(kind, name, nameProblem(rules, kind, name)),
  };
}

/** A parameter that names something to add. It has stricter rules than a name from an old file. */
export function newName(kind: NameKind, description: string): Parameter<string> {
  const read = (name: string, { rules }: Catalog): string =>
    requireValidName(
      kind,
      name,
      nameProblem(rules, kind, name) ?? rules.newNameProblem(kind, name) ?? dotProblem(name),
    );
  return { kind: 'text', description, read };
}

function dotProblem(name: string): string | undefined {
  return name === '.' || name === '..' ? 'no URL could name it' : undefined;
}

function requireValidName(kind: NameKind, name: string, problem: string | undefined): string {
  if (problem === undefined) return name;
  const explanation = `invalid ${kind} name ${quote(name)}: ${problem}`;
  throw new InvalidValue(`invalid format - value ${quote(name)} does not look like a valid ${kind} name`, explanation);
}

/** An optional text. A value of only spaces is empty: Proxmox trims it, and clients clear a field that way. */
export function freeText(description: string, maxLength?: number): Parameter<string | undefined> {
  const parameter = text(description, maxLength);
  return optional({
    ...parameter,
    read: (value, catalog) => (/^ +$/.test(value) ? '' : parameter.read(value, catalog)),
  });
}

/** An existing user. */
export const USERID = existingName('user', 'the user, as NAME@REALM');
/** A record's comment. */
export const COMMENT = freeText('a comment; an empty one, or one of only spaces, removes it');

/** A user; or `*`, in a model that has it. */
export const USER_OR_EVERYONE: Parameter<string> = {
  ...USERID,
  read: (name, catalog) => (name === EVERYONE && catalog.rules.everyone ? name : USERID.read(name, catalog)),
};

/** An expiry in Unix seconds. */
export const EXPIRE: Parameter<number | undefined> = {
  kind: 'integer',
  description: 'when it expires, in Unix seconds; 0 for never',
  optional: true,
  read(value) {
    if (/^\d+$/.test(value) && Number(value) <= LATEST_EXPIRY) return Number(value);
    const expected = `expected Unix seconds, as \`date +%s\` prints them, or 0 for never; not ${quote(value)}`;
    throw new InvalidValue(`type check ('integer') failed - got ${quote(value)}`, expected);
  },
};

/** A password, read as its hash: no operation sees a password, and no lock is held during the hashing. */
export const PASSWORD: Parameter<string> = {
  kind: 'password',
  description: 'the password',
  async read(password) {
    const { least, most } = LIMITS.password;
    const { length } = [...password];
    if (length < least || length > most) throw new InvalidValue(`a password has ${least} to ${most} characters`);
    return (await import('../../store/credentials.js')).hashPassword(password);
  },
};
