import type { ModelSchema } from '../../decorators/schema.js';
import { encodeId } from '../encode.js';
import { doomedNodes } from '../ownership.js';
import { arrow, Names, nodeById, type Statement } from '../statement.js';
import type { LostEdge, NodeContent, Properties, Restoration } from './plan.js';
import { fieldOf, grouped, type Sections } from './sections.js';

/** Pairs of a label and the id under it, by which a node is known again. Neo4j's own ids are reused. */
const identityOf = (node: string, keys: string): string =>
  `[label IN labels(${node}) | [label, coalesce(${node}[coalesce(${keys}[label], '')], '')]]`;

/** The stored name of each shared model's id, by label. The ids of owned objects change. */
export function idKeys(models: readonly ModelSchema[]): Properties {
  return Object.fromEntries(
    models.flatMap(({ persistent, base }) =>
      persistent && !base.id.keyless ? [[base.label, base.id.storedName]] : [],
    ),
  );
}

/** An expression for all that is stored in a list of nodes and on their edges. `keys` is one for `idKeys`. */
export function contentOf(nodes: string, keys: string): string {
  const edge = `[elementId(r), type(r), startNode(r) = n, properties(r), elementId(m), ${identityOf('m', keys)}]`;
  return `[n IN ${nodes} | [elementId(n), labels(n), properties(n), [(n)-[r]-(m) | ${edge}]]]`;
}

type EdgeRow = [
  ref: string,
  type: string,
  outgoing: boolean,
  properties: Properties,
  other: string,
  identity: [string, unknown][],
];

/** The nodes in the value of `contentOf`. */
export function readContent(value: unknown): NodeContent[] {
  return ((value ?? []) as [string, string[], Properties, EdgeRow[]][]).map(([ref, labels, properties, edges]) => ({
    ref,
    labels,
    properties,
    edges: edges.map(([ref, type, outgoing, properties, other, pairs]) => {
      const ids = pairs.filter(([, id]) => id !== '');
      return { ref, type, outgoing, properties, other, identity: ids.length > 0 ? ids : pairs };
    }),
  }));
}

/**
 * The end of a subquery that has the lists which `doomedNodes` needs. It deletes, and returns one row with `deleted`,
 * which `deletionIn` reads. `report` is an expression: whether that is to hold the content of what is deleted.
 */
export function deletion(
  names: Names,
  tops: Iterable<ModelSchema>,
  models: readonly ModelSchema[],
  report: string,
): string {
  const content = contentOf(
    `CASE WHEN ${report} THEN spared + doomed ELSE spared END`,
    names.parameter(idKeys(models)),
  );
  return `${doomedNodes(names, tops, models).join('\n')}
FOREACH (r IN cut | DELETE r)
WITH doomed, size(spared) AS spared, ${content} AS content
FOREACH (n IN doomed | DETACH DELETE n)
RETURN collect([content[spared..], content[..spared]])[0] AS deleted`;
}

/** What a statement deleted, and what it spared because another parent holds it. `deleted` must be its second column. */
export function deletionIn(rows: readonly (readonly unknown[])[]): { deleted: NodeContent[]; spared: NodeContent[] } {
  const [deleted, spared] = (rows[0]?.[1] ?? []) as unknown[];
  return { deleted: readContent(deleted), spared: readContent(spared) };
}

/** Deletes the nodes of a list, which must be a variable, with all that they own. */
export function deleteWithOwned(
  names: Names,
  list: string,
  model: ModelSchema,
  models: readonly ModelSchema[],
): string {
  return `CALL (${list}) { WITH ${list} AS removed, [] AS cut, [] AS dropped
${doomedNodes(names, [model], models).join('\n')}
FOREACH (n IN doomed | DETACH DELETE n) }`;
}

/** Reads the content of the nodes that another parent would keep, if these were removed and these edges lost. */
export function findSpared(
  removed: readonly { readonly model: ModelSchema; readonly id: number | string }[],
  lost: readonly LostEdge[],
  models: readonly ModelSchema[],
): Statement {
  const names = new Names();
  const nodes = grouped(
    removed,
    ({ model }) => model.base,
    ({ label }) => label,
  ).map(([base, group]) => {
    const ids = names.parameter({ ids: group.map(({ id }) => encodeId(id)) });
    return `COLLECT { UNWIND ${ids}.ids AS id MATCH ${nodeById(base, 'n', 'id')} RETURN n }`;
  });
  const edges = grouped(lost, ({ relation }) => relation, fieldOf).map(([relation, group]) => {
    const rows = names.parameter({
      rows: group.map(({ ownerId, targetId }) => [encodeId(ownerId), encodeId(targetId)]),
    });
    const [owner, target] = [
      nodeById(relation.model.base, 'o', 'row[0]'),
      nodeById(relation.target.base, 'n', 'row[1]'),
    ];
    return `COLLECT { UNWIND ${rows}.rows AS row MATCH ${owner}${arrow(relation, 'r')}${target} RETURN [r, n] }`;
  });
  const tops = [...removed.map(({ model }) => model), ...lost.map(({ relation }) => relation.target)];
  return names.statement([
    `WITH ${nodes.join(' + ') || '[]'} AS removed, ${edges.join(' + ') || '[]'} AS lost`,
    'WITH removed, [each IN lost | each[0]] AS cut, [each IN lost | each[1]] AS dropped',
    ...doomedNodes(names, new Set(tops), models),
    `RETURN ${contentOf('spared', names.parameter(idKeys(models)))}`,
  ]);
}

/** The clauses that put back what was deleted and no object holds. `ends` must hold the write's first `count` nodes. */
export function restorations(
  { nodes, edges }: Restoration,
  count: number,
  sections: Sections,
  models: readonly ModelSchema[],
): string[] {
  const added = nodes.filter(({ isNew }) => isNew);
  for (const [at, { node }] of added.entries()) node.index = count + at;
  const indexOf = (node: { index: number } | null): unknown => encodeId(node?.index ?? count + added.length);
  const nodeRows = nodes.map(({ node, labels, properties }) => [indexOf(node), labels, properties]);
  const edgeRows = edges.map(({ node, other, edge }) => [
    indexOf(node),
    indexOf(other),
    edge.outgoing,
    edge.type,
    edge.properties,
    edge.other,
    edge.identity,
  ]);
  const isSame = `all(pair IN row[6] WHERE pair IN ${identityOf('m', sections.add('idKeys', idKeys(models)))})`;
  return [
    `CALL () { UNWIND range(1, ${sections.add('added', encodeId(added.length))}) AS at CREATE (n) RETURN collect(n) AS added }`,
    'WITH ends + added AS ends',
    `CALL (ends) { UNWIND ${sections.add('restore', nodeRows)} AS row WITH row, ends[row[0]] AS n SET n += row[2] SET n:$(row[1]) }`,
    `CALL (ends) { UNWIND ${sections.add('restoreEdge', edgeRows)} AS row`,
    `  WITH row, ends[row[0]] AS n, coalesce(ends[row[1]], head(COLLECT { MATCH (m) WHERE elementId(m) = row[5] AND ${isSame} RETURN m })) AS m`,
    '  WHERE m IS NOT NULL WITH row, CASE WHEN row[2] THEN n ELSE m END AS a, CASE WHEN row[2] THEN m ELSE n END AS b',
    '  CREATE (a)-[r:$(row[3])]->(b) SET r = row[4] }',
  ];
}
