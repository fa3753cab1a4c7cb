// The parameters that several operations share.

import { LIMITS } from '../../base/limits.js';
import { quote } from '../../base/quote.js';
import { type Catalog, EVERYONE, LATEST_EXPIRY, type NameKind, nameProblem } from '../../core/index.js';
import { InvalidValue, optional, type Parameter, text } from './parameters.js';

export function existingName(kind: NameKind, description: string): Parameter<string> {
  return {
    kind: 'text',
    description,
    refersTo: kind,
    mayContainSpace: ({ rules }) => rules.nameProblem(kind, 'a b') === undefined,
    read: (name, { rules }) => requireValidName(kind, name, nameProblem(rules, kind, name)),
  };
}

/** The name of something that is being added meets stricter rules than one from an old file. */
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

/** Spaces alone count as none. Proxmox trims the fields of its file, and clients rely on that to clear one. */
export function freeText(description: string, maxLength?: number): Parameter<string | undefined> {
  const parameter = text(description, maxLength);
  return optional({
    ...parameter,
    read: (value, catalog) => (/^ +$/.test(value) ? '' : parameter.read(value, catalog)),
  });
}

export const USERID = existingName('user', 'the user, as NAME@REALM');
export const COMMENT = freeText('a comment; an empty one, or one of only spaces, removes it');

/** A user; or `*`, in a model that has it. */
export const USER_OR_EVERYONE: Parameter<string> = {
  ...USERID,
  read: (name, catalog) => (name === EVERYONE && catalog.rules.everyone ? name : USERID.read(name, catalog)),
};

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

/** Its value is the hash, so that no operation sees a password, and no lock is held while one is hashed. */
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
