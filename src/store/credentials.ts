// Passwords and token secrets, which exist here only as hashes. Each hash states its own method and costs.

import { createHash, randomBytes, randomUUID, scrypt, timingSafeEqual } from 'node:crypto';

/** Three passes over 32 MiB: one of OWASP's minimum settings for scrypt. */
const COSTS = { N: 2 ** 15, r: 8, p: 3 };
const KEY_BYTES = 32;

/** Checked in place of a missing hash, so that the time taken does not tell who has one. Nothing matches them. */
const NO_PASSWORD = ['scrypt', COSTS.N, COSTS.r, COSTS.p, newSalt(), randomBytes(KEY_BYTES).toString('hex')].join('$');
const NO_SECRET = hashSecret(randomUUID());

/** Hashes a password as `scrypt$N$r$p$SALT$KEY`. */
export async function hashPassword(password: string): Promise<string> {
  const salt = newSalt();
  return ['scrypt', COSTS.N, COSTS.r, COSTS.p, salt, await deriveKey(password, salt, COSTS)].join('$');
}

/** Whether `hash` is that of `password`. It takes as long without a hash. */
export async function matchesPassword(password: string, hash: string = NO_PASSWORD): Promise<boolean> {
  const [method, N, r, p, salt = '', key = ''] = hash.split('$');
  if (method !== 'scrypt') return false;
  return equals(await deriveKey(password, salt, { N: Number(N), r: Number(r), p: Number(p) }), key);
}

/** Hashes as `sha256$SALT$DIGEST`. A secret is 122 random bits, so a slow hash would only slow every request. */
export function hashSecret(secret: string): string {
  const salt = newSalt();
  return `sha256$${salt}$${sha256(salt + secret)}`;
}

/** Whether `hash` is that of `secret`. It takes as long without a hash. */
export function matchesSecret(secret: string, hash: string = NO_SECRET): boolean {
  const [method, salt = '', digest = ''] = hash.split('$');
  return method === 'sha256' && equals(sha256(salt + secret), digest);
}

function newSalt(): string {
  return randomBytes(16).toString('hex');
}

function sha256(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

/** Normalizes the password, because one keyboard sends `é` as one character, and another as two. */
function deriveKey(password: string, salt: string, costs: typeof COSTS): Promise<string> {
  return new Promise((resolve, reject) => {
    const options = { ...costs, maxmem: 256 * costs.N * costs.r };
    scrypt(password.normalize('NFC'), salt, KEY_BYTES, options, (error, key) =>
      error ? reject(error) : resolve(key.toString('hex')),
    );
  });
}

function equals(a: string, b: string): boolean {
  const [left, right] = [Buffer.from(a), Buffer.from(b)];
  return left.length === right.length && timingSafeEqual(left, right);
}
