import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Child, FileModel, Model, type Point, Property, type Rel, shortestPath } from 'holon-ogm';
import { afterAll, expect, test } from 'vitest';

const folder = mkdtempSync(join(tmpdir(), 'holon-file-queries-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

@Model(false)
class Route extends FileModel {
  @Child(() => Port) to!: Rel<Port>;
}

@Model({ file: join(folder, 'ports.json') })
class Port extends FileModel {
  @Property('string') name!: string;
  @Property('point') at!: Point;
  @Property('integer', { convert: { read: (cents) => cents / 100, write: (fee: number) => fee * 100 } }) fee!: number;
  @Child(() => [Route]) routes!: Route[];
}

test('a file answers repeated groups, distances, case and converters as Neo4j does, and refuses a shortest path', async () => {
  const ports = ['c', 'B', 'a'].map((name, x) => Object.assign(new Port(), { name, at: { x, y: 0 }, fee: x + 0.5 }));
  for (const at of [0, 1]) ports[at].routes = [Object.assign(new Route(), { to: ports[at + 1] })];
  await ports[0].push();
  const names = (found: readonly Port[]): string => found.map(({ name }) => name).join('');
  const orderBy = { name: { ignoreCase: true } } as const;
  expect(names(await Port.findAll({ where: { '(routes.to)+.name': 'a' }, orderBy }))).toBe('Bc');
  const near = { x: 2, y: 0 };
  const options = { where: { at: { near, within: 1 } }, orderBy: { at: { near } }, limit: 1 } as const;
  const first = await Port.findPage(options);
  expect(names([...first.items, ...(await Port.findPage({ ...options, after: first.next })).items])).toBe('aB');
  expect(await Port.select(['fee'], { where: { fee: { gt: 1 } }, orderBy })).toEqual([{ fee: 2.5 }, { fee: 1.5 }]);
  expect(await Port.sum('fee')).toBe(4.5);
  await expect(shortestPath(ports[0], ports[2], { via: 'routes.to' })).rejects.toThrow('needs an Entity');
});
