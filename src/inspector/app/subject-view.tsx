import type { JSX } from 'preact';
import { describeUnknown } from '../../base/near-miss.js';
import { userOfToken } from '../../engine/names.js';
import { lapseOf } from '../../engine/state/callers.js';
import { Explanation } from './explanation.js';
import { Name } from './name.js';
import { attempt, Problem } from './problem.js';
import { PathSearch, Search } from './search.js';
import type { Scene, Selection } from './selection.js';
import { Subjects } from './subjects.js';
import { Tree } from './tree.js';

const choose = (subject: string): Selection => ({ subject, privilege: undefined });

export function SubjectView(scene: Scene): JSX.Element {
  const { world, selection } = scene;
  const { subject, privilege, path: typed } = selection;
  const isKnown = subject !== undefined && world.state.callers.has(subject);
  const { value: path, problem } = attempt(() => typed && world.pathOf(typed));
  return (
    <div class="split">
      <div>
        <div class="bar">
          <Search
            label="User or token"
            placeholder="Search by name or comment"
            names={world.callers}
            describe={(name) => world.describe(name)}
            selectionOf={choose}
          />
          {isKnown && <PathSearch label="Go to a path" paths={world.paths} />}
        </div>
        <Problem message={subject && !isKnown ? describeUnknown('user or token', subject, world.callers) : problem} />
        {isKnown ? (
          <>
            <Account {...scene} subject={subject} />
            <Tree
              {...scene}
              subjects={world.state.tokens.has(subject) ? [subject, userOfToken(subject)] : [subject]}
              selected={path}
            />
          </>
        ) : (
          <>
            <p class="quiet">Choose someone, to see what they hold on each path and why.</p>
            <Subjects names={world.callers} selectionOf={choose} />
          </>
        )}
      </div>
      {isKnown && path && privilege && <Explanation {...scene} subject={subject} path={path} privilege={privilege} />}
    </div>
  );
}

function Account({ world, subject }: Scene & { subject: string }): JSX.Element {
  const { tokens, callers, subjects } = world.state;
  const token = tokens.get(subject);
  const user = token ? userOfToken(subject) : subject;
  const groups = subjects.groupsOf(subjects.obtain(user)).map(({ name }) => name);
  const related = token ? [user] : world.state.tokensOf(user);
  const facts = [
    world.describe(subject),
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
        <Name text={subject} /> {lapse && <span class="mark blocked">✕ {lapse}</span>}
      </h2>
      <p class="quiet">
        <Name text={facts.filter(Boolean).join(' · ')} />
      </p>
      {related.length > 0 && (
        <div class="related">
          {token ? 'User:' : 'Tokens:'} <Subjects names={related} selectionOf={choose} />
        </div>
      )}
    </header>
  );
}
