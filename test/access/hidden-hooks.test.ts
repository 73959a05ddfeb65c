import { Child, Entity, load, Model, Property, unlink } from 'holon-ogm';
import { beforeEach, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';

const log: string[] = [];
const created: string[] = [];

const isOpen = () => ({ secret: false });

class Logged extends Entity {
  @Property('string') name!: string;

  beforeRemove() {
    log.push(`before ${this.name}`);
  }

  afterCreate() {
    created.push(this.name);
  }

  afterRemove() {
    log.push(`after ${this.name}`);
  }
}

@Model(false)
class Scan extends Logged {}

@Model({ persistent: false, access: { read: isOpen, create: isOpen, remove: isOpen } })
class Remark extends Logged {
  @Property('boolean') secret!: boolean;
  @Child(() => [Scan]) scans!: Scan[];
}

@Model(false)
class Section extends Logged {
  @Child(() => [Remark], { lazy: true }) remarks!: Remark[];
  @Child(() => Scan, { nullable: true, access: { read: false } }) original!: Scan | null;
}

@Model({ access: 'public' })
class Report extends Entity {
  @Child(() => [Section]) sections!: Section[];
}

const t = useDatabase([Report]);
const names = async () =>
  (await t.raw('MATCH (n) WHERE n.name IS NOT NULL RETURN n.name AS name')).map(({ name }) => name);
const hooksOf = (all: string[]) => ['before', 'after'].flatMap((when) => all.map((name) => `${when} ${name}`)).sort();

beforeEach(async () => {
  log.length = 0;
  await t.raw(`CREATE (:Report { id: 1 })-[:SECTIONS]->(s:Section { id: 1, name: 'section' }),
    (s)-[:ORIGINAL]->(:Scan { id: 1, name: 'original' }),
    (s)-[:REMARKS]->(:Remark { id: 1, name: 'open', secret: false }),
    (s)-[:REMARKS]->(:Remark { id: 2, name: 'secret', secret: true })-[:SCANS]->(:Scan { id: 2, name: 'scan' })`);
});

const DROPS: Record<string, (report: Report) => Promise<unknown>> = {
  'a push': (report) => Object.assign(report, { sections: [] }).push(),
  'a push of a list that was not loaded': async () =>
    Object.assign(await Report.findOneOrFail({ depth: 0 }), { sections: [] }).push(),
  unlink: (report) => unlink(report, 'sections', report.sections[0]),
  'a remove': (report) => report.sections[0].remove(),
};

test.each(Object.keys(DROPS))('%s fires the remove hooks of what the actor may not read', (way) =>
  t.db.as('guest', async () => {
    const report = await Report.findOneOrFail({ include: ['sections.remarks', 'sections.original'] });
    const [section] = report.sections;
    await DROPS[way](report);
    expect(log.toSorted()).toEqual(hooksOf(['section', 'original', 'open', 'secret', 'scan']));
    expect(await names()).toEqual([]);
    expect(section.remarks.map(({ name }) => name)).toEqual(['open']);
    expect(section.original).toBeNull();
  }),
);

test('they fire for what another program has added since the list was loaded', async () => {
  const report = await Report.findOneOrFail({ include: ['sections.remarks.scans'], ignoreAccessChecks: true });
  await t.raw("MATCH (r:Remark { id: 1 }) CREATE (r)-[:SCANS]->(:Scan { id: 3, name: 'late' })");
  await Object.assign(report, { sections: [] }).push({ ignoreAccessChecks: true });
  expect(log.toSorted()).toEqual(hooksOf(['section', 'original', 'open', 'secret', 'scan', 'late']));
});

test('what comes back with its owner in a second write gets afterCreate', () =>
  t.db.as('guest', async () => {
    const report = await Report.findOneOrFail();
    const sections = report.sections.splice(0);
    await report.push();
    created.length = 0;
    await Object.assign(new Report(), { sections }).push();
    expect(created.toSorted()).toEqual(['open', 'original', 'scan', 'secret', 'section']);
    expect((await names()).sort()).toEqual(created.toSorted());
  }));

test('a load does not give an object what another instance of it owns', async () => {
  await t.raw('MATCH (r:Report) CREATE (r)-[:SECTIONS]->(:Section { id: 2 })');
  const mine = await Report.findOneOrFail();
  const theirs = await Report.findOneOrFail({ include: ['sections.remarks'] });
  await load([mine.sections[0], theirs.sections[1]], 'remarks');
  expect(mine.sections[0].remarks).toHaveLength(1);
  expect(mine.sections[0].remarks[0]).not.toBe(theirs.sections[0].remarks[0]);
});

test('an object with no id, whose own rule cannot be checked, is named and stays', async () => {
  await t.raw("MATCH (r:Remark { name: 'open' }) REMOVE r.id");
  await t.db.as('guest', async () => {
    const section = await Section.findOneOrFail({ include: ['remarks'] });
    section.remarks.pop();
    await expect(section.push()).rejects.toThrow('A stored Remark has no id');
  });
  expect(await names()).toContain('open');
});

test('none fires for a hidden object that another parent keeps', async () => {
  await t.raw(
    `MATCH (r:Remark { id: 2 }) CREATE (:Report { id: 2 })-[:SECTIONS]->(:Section { id: 2 })-[:REMARKS]->(r)`,
  );
  await t.db.as('guest', async () => DROPS['a push'](await Report.findOneOrFail({ where: { id: 1 } })));
  expect(log.toSorted()).toEqual(hooksOf(['section', 'original', 'open']));
  expect((await names()).sort()).toEqual(['scan', 'secret']);
});
