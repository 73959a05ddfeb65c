import { Child, Entity, Model, Parent, Property, type Rel } from 'holon-ogm';

export type Actor = { id: number; admin?: boolean } | undefined;

export const ACTORS = { guest: undefined, ann: { id: 1 }, bob: { id: 2 }, admin: { id: 3, admin: true } };

const admin = (actor: Actor) => actor?.admin === true;
const adminOr = (filter: string) => (actor: Actor) => actor?.admin || (actor !== undefined && filter);
const self = adminOr('this.id = :id');
const author = adminOr('this.author = :id');

@Model(false)
export class Address extends Entity {
  @Property('string', { index: true }) zip!: string;
}

@Model({ access: { read: true, create: true, update: self, remove: admin } })
export class Member extends Entity {
  @Property('string') name!: string;
  @Property('string', { index: true, access: { read: self } }) email!: string;
  @Property('string', { default: 'user', access: { write: admin } }) role!: string;
  @Child(() => Address, { nullable: true, access: { read: self } }) address!: Address | null;
  @Child(() => [Tag], { access: { read: self } }) follows!: Rel<Tag>[];
}

@Model(true)
export class Tag extends Entity {
  @Property('string') name!: string;
  @Parent(() => [Post], 'tags') posts!: Rel<Post>[];
  @Parent(() => [Member], 'follows') followers!: Member[];
}

@Model({ persistent: false, keepId: true })
export class Section extends Entity {
  @Property('string') text!: string;
  @Child(() => [Section]) sections!: Section[];
}

@Model({
  persistent: false,
  keepId: true,
  access: {
    read: (actor: Actor) => actor?.admin || (actor ? 'this.approved OR this.post.author = :id' : { approved: true }),
    create: () => ({ approved: false }),
    update: adminOr('this.post.author = :id'),
    remove: adminOr('this.post.author = :id'),
  },
})
export class Comment extends Entity {
  @Property('string') text!: string;
  @Property('boolean', { default: false }) approved!: boolean;
  @Child(() => [Section], { type: 'QUOTES' }) quotes!: Section[];
  @Parent(() => Post, 'comments') post!: Rel<Post> | null;
}

@Model({
  access: {
    read: (actor: Actor) =>
      actor?.admin || (actor ? { OR: [{ draft: false }, { author: actor.id }] } : { draft: false }),
    create: author,
    update: author,
    remove: author,
  },
})
export class Post extends Entity {
  @Property('string', { index: 'fulltext' }) title!: string;
  @Property('boolean', { default: false }) draft!: boolean;
  @Property('integer', { index: true }) likes!: number;
  @Property(['float'], { index: { vector: 2 } }) embedding!: number[];
  @Child(() => Member, { nullable: true }) author!: Member | null;
  @Child(() => [Comment]) comments!: Comment[];
  @Child(() => [Section]) sections!: Section[];
  @Child(() => [Tag]) tags!: Tag[];
  @Child(() => Post, { nullable: true }) next!: Post | null;
}

/** Only administrators read these, and nobody may change one. */
@Model({ access: { read: admin } })
export class Notice extends Post {}

/**
 * Ann wrote post -1 and draft -2, Bob post -3, and -4 is a notice; `next` joins them in a ring. Negative ids stay clear
 * of generated ones. `seenBy` lists who may read
 * a node or an edge, and `emailSeenBy` that field. Where they are missing, everyone may.
 */
export const GRAPH = `
  WITH ['ann', 'admin'] AS anns, ['bob', 'admin'] AS bobs, ['admin'] AS admins
  CREATE (tag:Tag { id: -1, name: 'graphs' }),
    (ann:Member { id: 1, name: 'ann', role: 'user', email: 'z@ann', emailSeenBy: anns }),
    (bob:Member { id: 2, name: 'bob', role: 'user', email: 'a@bob', emailSeenBy: bobs }),
    (ann)-[:ADDRESS { _owned: true }]->(:Address { id: -1, zip: '111', seenBy: anns }),
    (bob)-[:ADDRESS { _owned: true }]->(:Address { id: -2, zip: '222', seenBy: bobs }),
    (ann)-[:FOLLOWS { _position: 0, seenBy: anns }]->(tag),
    (p1:Post { id: -1, title: 'open word', draft: false, likes: 1, embedding: [0.0, 1.0] })-[:AUTHOR]->(ann),
    (p2:Post { id: -2, title: 'draft word', draft: true, likes: 20, embedding: [1.0, 0.0], seenBy: anns })-[:AUTHOR]->(ann),
    (p3:Post { id: -3, title: 'other word', draft: false, likes: 300, embedding: [1.0, 1.0] })-[:AUTHOR]->(bob),
    (p4:Post:Notice { id: -4, title: 'notice word', draft: false, likes: 4000, embedding: [1.0, 0.1], seenBy: admins })-[:AUTHOR]->(ann),
    (p1)-[:NEXT]->(p2)-[:NEXT]->(p3)-[:NEXT]->(p4)-[:NEXT]->(p1),
    (p1)-[:TAGS { _position: 0 }]->(tag), (p2)-[:TAGS { _position: 0 }]->(tag), (p4)-[:TAGS { _position: 0 }]->(tag),
    (p1)-[:COMMENTS { _owned: true, _position: 0 }]->(:Comment { id: -1, text: 'nice', approved: true }),
    (p1)-[:COMMENTS { _owned: true, _position: 1 }]->(spam:Comment { id: -2, text: 'spam', approved: false, seenBy: anns }),
    (p1)-[:COMMENTS { _owned: true, _position: 2 }]->(:Comment { id: -4, text: 'fine', approved: true }),
    (p2)-[:COMMENTS { _owned: true, _position: 0 }]->(:Comment { id: -3, text: 'early', approved: true, seenBy: anns }),
    (spam)-[:QUOTES { _owned: true, _position: 0 }]->(:Section { id: -5, text: 'quoted', seenBy: anns }),
    (p1)-[:SECTIONS { _owned: true, _position: 0 }]->(:Section { id: -1, text: 'top' })
      -[:SECTIONS { _owned: true, _position: 0 }]->(:Section { id: -2, text: 'deep' }),
    (p2)-[:SECTIONS { _owned: true, _position: 0 }]->(:Section { id: -3, text: 'plan', seenBy: anns })
      -[:SECTIONS { _owned: true, _position: 0 }]->(:Section { id: -4, text: 'secret', seenBy: anns })`;
