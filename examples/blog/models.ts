import { IsEmail, IsOptional, MaxLength } from 'class-validator';
import { Child, Entity, FileModel, Model, Parent, Property, type Rel, timestamps } from 'holon-ogm';

/** Who is asking: the owner, or a guest. */
export type Actor = 'owner' | undefined;

const isOwner = (actor: Actor) => actor === 'owner';
const ownerWrites = { create: isOwner, update: isOwner, remove: isOwner };

/** The states of a post. Their labels are in data/statuses.json. */
export const STATUS_CODES = ['draft', 'published', 'archived'];

/** What a status is called, and the button that leads to it. Edit the file, and the next page shows the change. */
@Model({
  file: new URL('./data/statuses.json', import.meta.url),
  id: { type: 'string', property: 'code' },
  defaultScope: { orderBy: { position: 'asc' } },
})
export class Status extends FileModel<string> {
  @Property('string', { required: true }) label!: string;
  @Property('string', { required: true }) action!: string;
  @Property('integer') position!: number;
}

/** The one account. */
@Model({ access: { read: isOwner, ...ownerWrites } })
export class Owner extends Entity {
  @Property('string', { required: true, hidden: true }) passwordHash!: string;
}

/** Shared between posts. A guest does not learn of a tag that only drafts have. */
@Model({ access: { read: (actor: Actor) => isOwner(actor) || { 'posts.status': 'published' }, ...ownerWrites } })
export class Tag extends Entity {
  @Property('string', { required: true, unique: true }) name!: string;
  @Parent(() => [Post], 'tags') posts!: Post[];
}

/** Owned by its post: it is hidden with it, and removed with it. Its id stands in URLs, so it is kept. */
@Model({
  persistent: false,
  keepId: true,
  behaviours: [timestamps({ updated: false })],
  scenarios: { form: ['name', 'email', 'text'] },
  access: {
    ...ownerWrites,
    read: (actor: Actor) => isOwner(actor) || { approved: true },
    create: (actor: Actor) => isOwner(actor) || { approved: false },
  },
})
export class Comment extends Entity {
  @MaxLength(60) @Property('string', { required: true }) name!: string;

  @IsOptional()
  @IsEmail({}, { message: 'That is not an e-mail address.' })
  @Property('string', { access: { read: isOwner } })
  email!: string | null;

  @MaxLength(2000) @Property('string', { required: true, label: 'Comment' }) text!: string;
  @Property('boolean', { default: false }) approved!: boolean;
  @Property('datetime', { readonly: true, index: true }) createdAt!: Date;
  @Parent(() => Post, 'comments') post!: Rel<Post>;
}

/** An article in Markdown, with its tags and its comments. */
@Model({ access: { read: (actor: Actor) => isOwner(actor) || { status: 'published' }, ...ownerWrites } })
export class Post extends Entity {
  @Property('string', { required: true }) title!: string;
  @Property('string', { required: true }) body!: string;
  @Property('string', { required: true, enum: STATUS_CODES, default: 'draft' }) status!: string;
  @Property('datetime', { index: true }) publishedAt!: Date | null;
  /** Counts the owner's edits. The aggregate's version would not do for that, since each comment moves it too. */
  @Property('integer', { default: 0 }) revision!: number;
  @Child(() => [Tag]) tags!: Tag[];
  @Child(() => [Comment], { lazy: true }) comments!: Comment[];

  beforeValidate() {
    if (this.status === 'published') this.publishedAt ??= new Date();
  }
}
