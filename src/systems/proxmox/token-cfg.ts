import { decodeFile } from '../../base/decode.js';
import { invalidFile } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { nameProblem } from '../../core/index.js';
import { PROXMOX_RULES } from './rules.js';

/** The secrets in a `priv/token.cfg`, by token. No error shows a line, since any part of one may be a secret. */
export function parseTokenCfg(input: string | Uint8Array): Map<string, string> {
  const secrets = new Map<string, string>();
  const lines = decodeFile(input).split(/\r\n?|\n/);
  for (const [index, line] of lines.entries()) {
    if (line.trim() === '') continue;
    const [, token = '', secret = ''] = /^(\S+)\s+([!-~]+)$/.exec(line.trim()) ?? [];
    if (nameProblem(PROXMOX_RULES, 'token', token) !== undefined) {
      throw invalidFile(`not a token.cfg: line ${index + 1} is not USER@REALM!NAME SECRET`);
    }
    if ((secrets.get(token) ?? secret) !== secret) {
      throw invalidFile(`line ${index + 1} gives ${quote(token)} a second secret`);
    }
    secrets.set(token, secret);
  }
  return secrets;
}
