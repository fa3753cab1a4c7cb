/** The kernel's answer to a whole check, as of the moment that it is filled for: a sum of these. */
export type Verdict = number;

export const GRANTED = 1;
/** An entry was read that expires, or has expired. At another time the answer could differ. */
export const BY_TIMED_ENTRY = 2;
/** The caller expires, and may have done so since it was listed. */
export const CALLER_EXPIRES = 4;
/** There is no answer: the name is not listed, or some text cannot be copied. */
export const UNLISTED = 8;
/** There is none yet: the host must read the path first. */
export const UNVETTED = 16;

export function grants(verdict: Verdict): boolean {
  return (verdict & GRANTED) !== 0;
}
