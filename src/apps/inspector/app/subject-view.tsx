import type { JSX } from 'preact';
import { describedProblem, EVERYONE, nameOf, userOfToken, whyInactive } from '../../../core/index.js';
import { Explanation } from './explanation.js';
import { ExtraGroups, extraGroups, GroupSearch, useSelectedSubject } from './extra-groups.js';
import { Name, Paragraph } from './name.js';
import { PathSearch } from './path-search.js';
import { attempt, Problem } from './problem.js';
import { hrefTo, type ViewProps } from './selection.js';
import { SubjectSearch, selectSubject } from './subject-search.js';
import { Subjects } from './subjects.js';
import { Tree } from './tree.js';

/** What one user or token holds on each path. */
export function SubjectView(props: ViewProps): JSX.Element {
  const { config, selection } = props;
  const { privilege, path: typed } = selection;
  const { value: who, problem: unknown } = useSelectedSubject(props);
  const subject = who ? nameOf(who) : (selection.subject ?? '');
  const mayBeDescribed = describedProblem(config.view.rules, { id: subject }) === undefined;
  const { value: path, problem } = attempt(() => typed && config.resolvePath(typed));
  return (
    <div class="split">
      <div>
        <div class="bar">
          <SubjectSearch placeholder="Search by name or comment" config={config} />
          {who && <PathSearch label={config.tree.objects ? 'Go to an object' : 'Go to a path'} config={config} />}
          {who && mayBeDescribed && <GroupSearch config={config} subject={subject} groups={extraGroups(who)} />}
        </div>
        <Problem message={unknown ?? problem} />
        {unknown && mayBeDescribed && (
          <p>
            <a href={hrefTo({ groups: '[]' })}>
              View <Name text={subject} /> as a user from an identity provider
            </a>
          </p>
        )}
        {who ? (
          <>
            <Account {...props} subject={subject} />
            <ExtraGroups config={config} subject={subject} groups={extraGroups(who)} />
            <Tree {...props} who={who} selected={path} />
          </>
        ) : (
          <>
            <p class="quiet">Choose someone, to see what they hold on each path and why.</p>
            <Subjects names={config.callers} toSelection={selectSubject} />
          </>
        )}
      </div>
      {who && path && privilege && <Explanation {...props} subject={who} path={path} privilege={privilege} />}
    </div>
  );
}

function Account({ config, subject }: ViewProps & { subject: string }): JSX.Element {
  const { tokens, callers, subjects } = config.view;
  const token = tokens.get(subject);
  const user = token ? userOfToken(subject) : subject;
  const groups = callers.has(user)
    ? subjects
        .groupsOf(subjects.getOrEmpty(user))
        .flatMap(({ name }) => (name === EVERYONE ? [] : config.names.subject(name)))
    : [];
  const related = token ? [user] : config.view.tokensOf(user);
  const facts = [
    callers.has(subject) ? config.describe(subject) : 'not stored',
    token &&
      (token.privsep
        ? 'separated: it holds only what both it and its user hold'
        : "not separated: it holds all its user's privileges"),
    !token && groups.length > 0 && `in ${groups.join(', ')}`,
  ];
  const lapse = whyInactive(callers.get(subject) ?? 0);
  return (
    <header class="account">
      <h2>
        <Name text={config.names.subject(subject)} /> {lapse && <span class="mark blocked">✕ {lapse}</span>}
      </h2>
      <Paragraph class="quiet" text={facts.filter(Boolean).join(' · ')} />
      {related.length > 0 && (
        <div class="related">
          {token ? 'User:' : 'Tokens:'} <Subjects names={related} toSelection={selectSubject} />
        </div>
      )}
    </header>
  );
}
