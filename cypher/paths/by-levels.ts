import { type Clause, filtered, inline } from '../query/clauses.js';
import { eachNode, joined, loop, matchAgain, withValue } from '../query/loop.js';
import type { Scope } from '../query/scope.js';
import { isFirstEdge, matchOf } from '../query/steps.js';
import { heldEdge, oneRepeat } from '../query/walk.js';
import { END, type PathQuery, START, wayTest } from './route.js';

/** The key of the levels that were reached from the start, or `backwards` from the end. */
const sideOf = (backwards: boolean): string => (backwards ? 'fromEnd' : 'fromStart');

/** The search after one side has gone a repeat further. The sides can only meet in the last level of each. */
function nextLevel(scope: Scope, query: PathQuery, state: string, backwards: boolean): string {
  const { names } = scope;
  const { vias, maxLength } = query.route;
  const [own, other] = [sideOf(backwards), sideOf(!backwards)];
  const [levels, seen] = [`${state}.${own}`, `${state}.${own}Seen`];
  const [found, each] = [names.variable(), names.variable()];
  const parts = vias.map((relations) => {
    const known = names.variable();
    const { clauses, frame } = oneRepeat(scope, relations, known, backwards, wayTest(scope, query));
    const unseen = inline(filtered(clauses, [`NOT ${frame.node} IN ${seen}`]));
    return `${eachNode(names, `${levels}[-1]`, known)} ${unseen} RETURN ${frame.node} AS ${found}`;
  });
  const short = maxLength === null ? '' : ` AND size(${levels}) + size(${state}.${other}) <= ${maxLength}`;
  return withValue(names, `COLLECT { ${parts.join(' UNION ')} }`, (next) =>
    withValue(names, `[${each} IN ${next} WHERE ${each} IN ${state}.${other}[-1]]`, (met) => {
      const grown = `${own}: ${joined(names, levels, `[${next}]`)}, ${own}Seen: ${joined(names, seen, next)}`;
      // A map projection would hold on to every earlier state.
      const kept = `${other}: ${state}.${other}, ${other}Seen: ${state}.${other}Seen`;
      return `{${kept}, ${grown}, met: ${met}, going: size(${next}) > 0 AND size(${met}) = 0${short}}`;
    }),
  );
}

/** The ways to lengthen the paths in a list by one repeat, to a node of a level. */
function lengthened(
  scope: Scope,
  query: PathQuery,
  paths: string,
  level: string,
  backwards: boolean,
  limit: string,
): string {
  const { names } = scope;
  const { vias } = query.route;
  const longer = names.variable('path');
  const parts = vias.map((relations, nth) => {
    const first = vias.slice(0, nth).flat().length;
    const path = names.variable('path');
    let node = names.variable();
    const clauses: Clause[] = [
      { text: `UNWIND ${paths} AS ${path} ${matchAgain(`${path}[${backwards ? 0 : -1}][0]`, node)}` },
    ];
    const [stops, single]: string[][] = [[], []];
    for (const at of backwards ? [...relations.keys()].reverse() : relations.keys()) {
      const relation = relations[at];
      const hop = heldEdge(scope, { relation, backwards }, node, wayTest(scope, query));
      const [from, to] = backwards ? [hop.frame.node, node] : [node, hop.frame.node];
      clauses.push(matchOf(hop));
      stops[at] = `[${to}, ${first + at}, ${hop.frame.edge}]`;
      if (relation.list) single.push(isFirstEdge(scope, relation, from, to, hop.frame.edge!));
      node = hop.frame.node;
    }
    // Parallel edges are looked for only on the few ways that reach the level.
    const reaches = `CASE WHEN ${node} IN ${level} THEN ${single.join(' AND ') || 'true'} END`;
    const whole = backwards
      ? joined(names, `[${startAt(query, node)}, ${stops.join(', ')}]`, `${path}[1..]`)
      : joined(names, path, `[${stops.join(', ')}]`);
    return `${inline(filtered(clauses, [reaches]))} RETURN ${whole} AS ${longer} LIMIT ${limit}`;
  });
  return `COLLECT { ${parts.join(' UNION ALL ')} }[..${limit}]`;
}

/** The first stop of a path has no edge, and counts as reached by the last relation, which leads to the model. */
const startAt = ({ route }: PathQuery, node: string): string => `[${node}, ${route.relations.length - 1}, null]`;

/**
 * Clauses that bind `paths` by a breadth-first search from both ends, in which the smaller side goes on. Each node of a
 * level is reached from the level before, so no path that is traced back from where the sides met is a dead end, and
 * `limit` of them are enough at every level.
 */
export function searchByLevels(scope: Scope, query: PathQuery, limit: string): string[] {
  const { names } = scope;
  const same = `${START} = ${END}`;
  const sides = `fromStart: [[${START}]], fromStartSeen: [${START}], fromEnd: [[${END}]], fromEndSeen: [${END}]`;
  const going = query.route.maxLength === 0 ? 'false' : `NOT ${same}`;
  const search = loop(
    names,
    `{${sides}, met: CASE WHEN ${same} THEN [${START}] ELSE [] END, going: ${going}}`,
    (state) => {
      const [ahead, back] = [false, true].map((backwards) => nextLevel(scope, query, state, backwards));
      return `CASE WHEN size(${state}.fromStart[-1]) <= size(${state}.fromEnd[-1]) THEN ${ahead} ELSE ${back} END`;
    },
  );
  const traced = (given: string, backwards: boolean): string => {
    const [paths, level] = [names.variable('paths'), names.variable('level')];
    const longer = lengthened(scope, query, paths, level, backwards, limit);
    return `reduce(${paths} = ${given}, ${level} IN reverse(search.${sideOf(!backwards)}[..-1]) | ${longer})`;
  };
  return [
    `WITH ${START}, ${END}, ${search} AS search WHERE size(search.met) > 0`,
    `WITH ${START}, ${END}, search, ${traced(`[met IN search.met[..${limit}] | [${startAt(query, 'met')}]]`, true)} AS halves`,
    `WITH ${traced('halves', false)} AS paths`,
  ];
}
