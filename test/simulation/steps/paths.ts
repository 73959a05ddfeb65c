import { shortestPath, shortestPaths } from 'holon-ogm';
import { asWhere, type Filter, passes } from '../account/filter.js';
import { hasKind, type Node, nameOf, type View } from '../account/graph.js';
import { integer } from '../account/values.js';
import { skip } from '../account/verdict.js';
import { expectSame, Mismatch, show } from '../compare/mismatch.js';
import { plainValues } from '../compare/objects.js';
import { classOf, type Real } from '../models/classes.js';
import { edgeFields, type Kind, relationOf } from '../models/kind.js';
import type { World } from '../world.js';
import { aKind, aNode, ringsOf } from './choices.js';
import { step } from './step.js';

interface Route {
  model: string;
  /** Each of these is a start, and the next one its goal. */
  stops: string[];
  via: string[];
  maxLength?: number;
  where?: Filter;
}

/** A way from the start: where it has got to, and each of its edges as text, without and with their properties. */
interface Way {
  readonly node: Node;
  readonly names: string;
  readonly whole: string;
}

const hop = (field: string, properties: Real, name: string) =>
  ` -${field} ${show(
    Object.entries(properties ?? {})
      .filter(([, value]) => value !== null)
      .sort(),
  )}- ${name}`;

function extend(
  view: View,
  kind: Kind,
  ways: readonly Way[],
  [field, ...rest]: string[],
  isOpen: (way: Way) => boolean,
): Way[] {
  const relation = relationOf(kind, field)!;
  const next = ways.flatMap(({ node, names, whole }) =>
    view.edges(node, relation).map(({ to, values }) => ({
      node: to,
      names: `${names} ${nameOf(to)}`,
      whole: whole + hop(field, plainValues(edgeFields(relation) ?? {}, values), nameOf(to)),
    })),
  );
  return rest.length > 0 ? extend(view, relation.target, next.filter(isOpen), rest, isOpen) : next.filter(isOpen);
}

/** Every shortest way, by a breadth-first search. */
function shortestWays(
  world: World,
  { model, via, maxLength = Number.POSITIVE_INFINITY, where }: Route,
  [from, to]: string[],
): Way[] {
  const [kind, start, goal] = [world.kind(model), world.node(from), world.node(to)];
  const seen = new Set([start]);
  const isOpen = ({ node }: Way) =>
    node === start || node === goal || !hasKind(node, kind) || passes(world.view, kind, node, where);
  let ways: Way[] = [{ node: start, names: from, whole: from }];
  for (let length = 0; length < maxLength && ways.length > 0 && !seen.has(goal); length++) {
    ways = via
      .flatMap((ring) => extend(world.view, kind, ways, ring.split('.'), isOpen))
      .filter(({ node }) => !seen.has(node));
    for (const { node } of ways) seen.add(node);
  }
  return ways.filter(({ node }) => node === goal);
}

const namesIn = ({ objects }: Real): string => objects.map(({ name }: Real) => name).join(' ');

function expectAmong(ways: readonly Way[], { objects, edges }: Real): void {
  const hops = edges.map(({ field, properties }: Real, at: number) => hop(field, properties, objects[at + 1].name));
  const whole = objects[0].name + hops.join('');
  if (!ways.some((way) => way.whole === whole))
    throw new Mismatch(
      'a path is not one of the shortest',
      `  got ${whole}\n  of  ${ways.map((way) => way.whole).join('\n      ')}`,
    );
}

const pathOptions = ({ via, maxLength, where }: Route): object => ({
  via: via.length > 1 ? via : via[0],
  ...(maxLength && { maxLength }),
  ...(where && { where: asWhere(where) }),
});

async function comparePaths(world: World, route: Route, ends: Real[]): Promise<void> {
  const names = ends.map(({ name }) => name);
  const [ways, options] = [shortestWays(world, route, names), { ...pathOptions(route), ...world.reading }];
  const one = await (shortestPath as Real)(...ends, options);
  expectSame('shortestPath is wrong about whether there is a path', String(names), one !== null, ways.length > 0);
  const all: Real[] = await (shortestPaths as Real)(...ends, { ...options, limit: ways.length + 1 });
  for (const path of one ? [one, ...all] : all) expectAmong(ways, path);
  const distinct = (lines: string[]) => [...new Set(lines)].sort();
  expectSame(
    'shortestPaths leaves paths out',
    String(names),
    distinct(all.map(namesIn)),
    distinct(ways.map((way) => way.names)),
  );
}

/** Paths between two objects. */
export const paths = {
  shortestPath: step<Route>({
    weight: 1.5,
    transactional: true,
    choose(world, own) {
      const random = own.shared(3);
      const kind = aKind(world, random, (each) => ringsOf(each).length > 0);
      const rings = ringsOf(kind).toSorted((a, b) => a.length - b.length);
      return {
        model: kind.name,
        stops: Array.from({ length: 4 }, () => aNode(world, own, kind)),
        via: [...new Set([random.early(rings), random.early(rings)])],
        ...(random.chance(0.3) && { maxLength: 1 + own.below(2) }),
        ...(random.chance(0.3) && { where: { path: 'rank', is: 'gte', value: integer(2) } }),
      };
    },
    print: (route) =>
      `await shortestPath and shortestPaths, from ${route.stops.join(' to ')}, with ${show(pathOptions(route))}`,
    async run(world, route) {
      const kind = world.kind(route.model);
      const ids = route.stops.map((name) => (world.view.find(kind, world.idOf(name)) ?? skip()).id);
      const found: Real[] = await classOf(kind).findByIds(ids, { depth: 0, unscoped: true });
      const stops = ids.map((id) => found.find((each) => each.id === id));
      for (let at = 1; at < stops.length; at++) await comparePaths(world, route, stops.slice(at - 1, at + 1));
    },
  }),
};
