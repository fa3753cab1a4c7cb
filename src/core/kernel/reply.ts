// The kernel's answer to a whole check, as of the moment that it is filled for. With the answer comes what the kernel has
// found out on the way, since finding it again in JavaScript costs as much as the check. `assembly/check.ts` has the same.

/** The sum of some of the flags below, and of a number that stands for the caller. */
export type Reply = number;

const GRANTED = 1;
/** An entry was read that expires, or has expired. */
const BY_TIMED_ENTRY = 2;
/** The caller expires, and may have done so since it was listed. */
const CALLER_EXPIRES = 4;
/** There is no answer: the name is not listed, or some text cannot be copied. */
export const UNLISTED = 8;
/** There is no answer until the host has normalised the path. This is a whole reply, not a flag, and never leaves `Kernel`. */
export const NEEDS_NORMALISING = 24;
/** The path, as the kernel was given it, is in normal form. Without this flag it still may be. */
export const IS_NORMAL = 16;
const IS_TOKEN = 32;
const FLAGS = 63;

/** Whether entries give the privilege. */
export function grants(reply: Reply): boolean {
  return (reply & GRANTED) !== 0;
}

/** Whether there is an answer that is the same at any time. A caller whom entries refuse is refused, expired or not. */
export function isTimeless(reply: Reply): boolean {
  const flags = reply & (UNLISTED | BY_TIMED_ENTRY | CALLER_EXPIRES | GRANTED);
  return flags <= GRANTED || flags === CALLER_EXPIRES;
}

/** Whether the caller has an expiry, which may have passed. */
export function callerExpires(reply: Reply): boolean {
  return (reply & CALLER_EXPIRES) !== 0;
}

/** Whether the path is known to be in normal form. */
export function isForNormalPath(reply: Reply): boolean {
  return (reply & IS_NORMAL) !== 0;
}

/** Whether the caller's name has a `!`. */
export function isForToken(reply: Reply): boolean {
  return (reply & IS_TOKEN) !== 0;
}

/** No other listed caller has this number, until the next change. */
export function callerNumber(reply: Reply): number {
  return reply & ~FLAGS;
}
