// How subjects and pools are written, in every model.

/** The subject that stands for every user. */
export const EVERYONE = '*';

/** The built-in role that cancels all others under the replace rule. */
export const NO_ACCESS = 'NoAccess';

/** The things that have a name. */
export type NameKind = 'user' | 'token' | 'group' | 'role' | 'pool' | 'policy';

/** Whether `subject` is `@group` or `*`. */
export function isGroup(subject: string): boolean {
  return subject.startsWith('@') || subject === EVERYONE;
}

/** The user that the token `id` belongs to. */
export function userOfToken(id: string): string {
  return id.slice(0, Math.max(0, id.lastIndexOf('!')));
}

/** The path on which a pool's entries lie. */
export function poolPath(id: string): string {
  return `/pool/${id}`;
}
