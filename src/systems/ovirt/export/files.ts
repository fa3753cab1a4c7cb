// The files of an export. A bundle is one JSON object from URL to reply, since a reply does not say what it lists.

import { PermtreeError, within } from '../../../base/errors.js';
import { parseJson } from '../../../base/json.js';
import { quote } from '../../../base/quote.js';
import { isRecord } from '../../../base/shape.js';
import type { ExportText } from '../../../system-api/importer.js';
import { Replies } from './replies.js';
import { isXml, parseReplies, parseReply } from './xml.js';

const EXPECTED = 'expected one JSON object from URL to reply, such as { "/vms": { "vm": [...] } }';

/** A file, with its data if it is JSON. */
export interface ParsedFile extends ExportText {
  readonly data: unknown;
}

/** Parses those that are JSON. */
export function parseFiles(files: readonly ExportText[]): ParsedFile[] {
  return files.map((file) => ({
    ...file,
    data: isXml(file.text) ? undefined : within(file.name, () => parseJson(file.text)),
  }));
}

/** The replies in all of `files`, by URL. */
export function collectReplies(files: readonly ParsedFile[]): Replies {
  const replies = new Replies();
  for (const { name, text, data } of files) {
    within(name, () => {
      for (const [given, reply] of data === undefined ? parseReplies(text, name) : readBundle(data)) {
        const url = belowRoot(given);
        replies.add(
          url,
          typeof reply === 'string' && isXml(reply) ? within(quote(url), () => parseReply(reply)) : reply,
        );
      }
    });
  }
  return replies;
}

function readBundle(bundle: unknown): [string, unknown][] {
  if (!isRecord(bundle)) throw new PermtreeError('invalid-file', `${EXPECTED}, not ${quote(bundle)}`);
  return Object.entries(bundle);
}

/** The URL below the API's root, without its query. */
function belowRoot(url: string): string {
  // Messages show the URL, and it may have been fetched with a password in it.
  const given = url.replace(/^(\w+:\/\/)?[^/]*@/, '$1');
  if (!/^(?:\/|https?:\/\/)/.test(given)) {
    throw new PermtreeError('invalid-file', `${EXPECTED}, but ${quote(given)} is no URL`);
  }
  // With some VMs out of sight, a shared disk would look like one VM's own.
  if (/[?&](?:search|max)=/.test(given)) {
    throw new PermtreeError('invalid-file', `${quote(given)} gives part of a list; export it without search or max`);
  }
  return given.replace(/\?.*/s, '').replace(/^.*?\/ovirt-engine\/api(?:\/v4)?(?=\/)|\/+$/g, '');
}
