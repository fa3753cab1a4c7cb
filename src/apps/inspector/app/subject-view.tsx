import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { describedProblem, EVERYONE, lapseOf, nameOf, userOfToken } from '../../../core/index.js';
import { Explanation } from './explanation.js';
import { FurtherGroups, GroupSearch, groupsOf, whoIn } from './further-groups.js';
import { Name } from './name.js';
import { PathSearch } from './path-search.js';
import { attempt, Problem } from './problem.js';
import { hrefTo, type Scene } from './selection.js';
import { SubjectSearch, selectSubject } from './subject-search.js';
import { Subjects } from './subjects.js';
import { Tree } from './tree.js';

export function SubjectView(scene: Scene): JSX.Element {
  const { world, selection } = scene;
  const { groups, privilege, path: typed } = selection;
  const { value: who, problem: unknown } = useMemo(
    () => attempt(() => (selection.subject ? whoIn(world, selection.subject, groups) : undefined)),
    [world, selection.subject, groups],
  );
  const subject = who ? nameOf(who) : (selection.subject ?? '');
  const mayBeDescribed = describedProblem(world.view.rules, { id: subject }) === undefined;
  const { value: path, problem } = attempt(() => typed && world.pathOf(typed));
  return (
    <div class="split">
      <div>
        <div class="bar">
          <SubjectSearch placeholder="Search by name or comment" world={world} />
          {who && <PathSearch label={world.outline.objects ? 'Go to an object' : 'Go to a path'} world={world} />}
          {who && mayBeDescribed && <GroupSearch world={world} subject={subject} groups={groupsOf(who)} />}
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
            <Account {...scene} subject={subject} />
            <FurtherGroups world={world} subject={subject} groups={groupsOf(who)} />
            <Tree {...scene} who={who} selected={path} />
          </>
        ) : (
          <>
            <p class="quiet">Choose someone, to see what they hold on each path and why.</p>
            <Subjects names={world.callers} selectionOf={selectSubject} />
          </>
        )}
      </div>
      {who && path && privilege && <Explanation {...scene} subject={who} path={path} privilege={privilege} />}
    </div>
  );
}

function Account({ world, subject }: Scene & { subject: string }): JSX.Element {
  const { tokens, callers, subjects } = world.view;
  const token = tokens.get(subject);
  const user = token ? userOfToken(subject) : subject;
  const groups = callers.has(user)
    ? subjects
        .groupsOf(subjects.obtain(user))
        .flatMap(({ name }) => (name === EVERYONE ? [] : world.names.subject(name)))
    : [];
  const related = token ? [user] : world.view.tokensOf(user);
  const facts = [
    callers.has(subject) ? world.describe(subject) : 'not stored',
    token &&
      (token.privsep
        ? 'separated: it holds only what both it and its user hold'
        : "not separated: it holds all its user's privileges"),
    !token && groups.length > 0 && `in ${groups.join(', ')}`,
  ];
  const lapse = lapseOf(callers.get(subject) ?? 0);
  return (
    <header class="account">
      <h2>
        <Name text={world.names.subject(subject)} /> {lapse && <span class="mark blocked">✕ {lapse}</span>}
      </h2>
      <p class="quiet">
        <Name text={facts.filter(Boolean).join(' · ')} />
      </p>
      {related.length > 0 && (
        <div class="related">
          {token ? 'User:' : 'Tokens:'} <Subjects names={related} selectionOf={selectSubject} />
        </div>
      )}
    </header>
  );
}
