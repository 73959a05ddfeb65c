import { AccessError, Child, Entity, link, Model, Property, timestamps } from 'holon-ogm';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';

@Model({ persistent: false, keepId: true, access: { read: true, create: true } })
class Reply extends Entity {
  @Property('string') text!: string;
}

@Model({ persistent: false, keepId: true })
class Summary extends Entity {
  @Property('string') text!: string;
}

@Model({ behaviours: [timestamps({ created: false })], access: { read: true } })
class Topic extends Entity {
  @Property('string') title!: string;
  @Property('datetime', { readonly: true }) updatedAt!: Date;
  @Child(() => Summary) summary!: Summary;
  @Child(() => [Reply]) replies!: Reply[];
}

const t = useDatabase([Topic]);
const reply = () => Object.assign(new Reply(), { text: 'Yes' });
const stored = () =>
  t.raw('MATCH (n:Topic) RETURN n.updatedAt.year > 2000 AS moved, COUNT { (n)-->(:Reply) } AS replies');

test('the time that timestamps() sets needs no right to update, and excuses no other change', async () => {
  await t.raw(`CREATE (:Topic {id: 1, updatedAt: datetime('2000-01-01T00:00Z')})
    -[:SUMMARY {_owned: true}]->(:Summary {id: 1, text: 'Old'})`);
  const denied: ((topic: Topic) => unknown)[] = [
    (topic) => (topic.updatedAt = new Date()),
    (topic) => (topic.summary.text = 'New'),
    (topic) => Object.assign(topic, { title: 'New', replies: [reply()] }),
  ];
  for (const change of denied) {
    const topic = await Topic.findOneOrFail();
    change(topic);
    await expect(topic.push()).rejects.toThrow(AccessError);
  }
  expect(await stored()).toEqual([{ moved: false, replies: 0 }]);

  await link(await Topic.findOneOrFail(), 'replies', reply());
  expect(await stored()).toEqual([{ moved: true, replies: 1 }]);
});
