import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { append } from '../../../base/multimap.js';
import { hasExpired } from '../../../core/index.js';
import type { Finding } from '../../../system-api/finding.js';
import { Commands } from './commands.js';
import { Name, Paragraph } from './name.js';
import type { OpenConfig } from './open-config.js';
import { Paged } from './paged.js';
import { hrefTo, type Selection, type ViewProps } from './selection.js';
import { useWording } from './wording.js';

/** The lint findings, filtered by code. */
export function FindingsView({ config, selection }: ViewProps): JSX.Element {
  // On a large config linting takes a moment, so the view is drawn first.
  const [findings, setFindings] = useState<readonly Finding[]>();
  useEffect(() => setFindings(config.findings()), [config]);
  if (!findings) return <p role="status">Checking…</p>;
  if (findings.length === 0) return <p role="status">Nothing was found.</p>;

  const byCode = new Map<string, Finding[]>();
  for (const finding of findings) append(byCode, finding.code, finding);
  const code = byCode.has(selection.code ?? '') ? selection.code : undefined;
  return (
    <>
      <ul class="inline filters" aria-label="Kinds of finding">
        {[[undefined, findings] as const, ...byCode].map(([each, { length }]) => (
          <li key={each}>
            <a href={hrefTo({ code: each })} aria-current={each === code}>
              {each ?? 'all'} ({length.toLocaleString('en')})
            </a>
          </li>
        ))}
      </ul>
      <Paged key={code} items={byCode.get(code ?? '') ?? findings} size={25} class="cards">
        {(finding) => <Card finding={finding} link={findingLink(config, finding)} />}
      </Paged>
    </>
  );
}

function Card({ finding, link }: { finding: Finding; link: Selection | undefined }): JSX.Element {
  const { code, line, message, fix } = finding;
  const wording = useWording();
  const target = [link?.subject && wording.subject(link.subject), link?.path && wording.path(link.path)];
  return (
    <>
      <h3>
        {code} {line !== undefined && <small>line {line}</small>}
      </h3>
      <Paragraph text={message} />
      {link && (
        <p>
          <a href={hrefTo(link)}>
            Show <Name text={target.filter(Boolean).join(' on ')} />
          </a>
        </p>
      )}
      <p class="quiet">{fix.advice}</p>
      <Commands lines={fix.commands} />
    </>
  );
}

/** Where a finding links to: for a role, its first use; for a missing member, an entry of their group. */
function findingLink({ view }: OpenConfig, finding: Finding): Selection | undefined {
  const { subject, path } =
    finding.path === undefined && !view.callers.has(finding.subject ?? '') ? findFirstUse(view, finding) : finding;
  if (subject !== undefined && view.callers.has(subject))
    return { view: undefined, subject, path, privilege: undefined };
  return path === undefined ? undefined : { view: 'path', subject: undefined, path, privilege: undefined };
}

function findFirstUse({ entries }: OpenConfig['view'], { role, group }: Finding): { subject?: string; path?: string } {
  if (role === undefined && group === undefined) return {};
  for (const entry of entries.all())
    if (!hasExpired(entry) && (entry.role === role || entry.subject === `@${group}`)) return entry;
  return {};
}
