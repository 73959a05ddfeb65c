import { Child, Entity, Model, Property } from 'holon-ogm';

/** Who makes a request. */
export interface Actor {
  readonly name: string;
}

const isKnown = (actor?: Actor) => actor !== undefined;
const isAuthor = (actor?: Actor) => actor !== undefined && { author: actor.name };

@Model({ access: { read: true, create: isKnown, update: isKnown } })
export class Topic extends Entity {
  @Property('string', { required: true }) name!: string;
}

@Model(false)
export class Section extends Entity {
  @Property('string', { required: true }) text!: string;
}

@Model({
  access: {
    read: (actor?: Actor) => (actor ? { OR: [{ published: true }, { author: actor.name }] } : { published: true }),
    create: isAuthor,
    update: isAuthor,
    remove: isAuthor,
  },
})
export class Article extends Entity {
  @Property('string', { required: true }) title!: string;
  @Property('string', { required: true, index: true }) author!: string;
  @Property('boolean', { default: false }) published!: boolean;
  @Child(() => [Section]) sections!: Section[];
  @Child(() => [Topic]) topics!: Topic[];
}
