import { IsOptional, MaxLength, ValidateBy } from 'class-validator';
import { FormModel, Model, Property } from 'holon-ogm';
import { type Post, STATUS_CODES, Tag } from './models.js';

/** "Graphs, neo4j,graphs" is two tags. */
function tagNames(text: string | null): string[] {
  const names = (text ?? '').split(',').map((name) => name.trim().toLowerCase());
  return [...new Set(names)].filter(Boolean);
}

const areFewAndShort = (text: string) =>
  tagNames(text).length <= 10 && tagNames(text).every((name) => name.length <= 30);

/** What the editor sends. It is validated like any model, and never stored. */
@Model()
export class PostForm extends FormModel {
  @MaxLength(120) @Property('string', { required: true }) title!: string;
  @MaxLength(50_000) @Property('string', { required: true, label: 'Text' }) body!: string;

  @IsOptional()
  @ValidateBy(
    { name: 'tags', validator: { validate: areFewAndShort } },
    { message: 'Give up to 10 tags, of up to 30 characters each.' },
  )
  @Property('string')
  tags!: string | null;

  @Property('string', { required: true, enum: STATUS_CODES }) status!: string;
  /** The revision that the editor was opened on. */
  @Property('integer') revision!: number | null;

  /** Changes a post to what the form says. Tags that are new are stored, so call it in a transaction. */
  async applyTo(post: Post): Promise<Post> {
    post.title = this.title;
    post.body = this.body;
    post.status = this.status;
    post.revision += 1;
    post.tags = [];
    for (const name of tagNames(this.tags)) post.tags.push(await Tag.upsert({ where: { name } }));
    return post;
  }
}
