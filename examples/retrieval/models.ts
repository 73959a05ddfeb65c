import { Child, Entity, Model, Parent, Property, type Rel } from 'holon-ogm';

/** How many numbers the embedding function gives for a text. */
export const DIMENSIONS = 64;

@Model({ persistent: false, keepId: true })
export class Passage extends Entity {
  @Property('string', { index: 'fulltext' }) text!: string;
  @Property(['float'], { lazy: true, index: { vector: DIMENSIONS, similarity: 'cosine' } }) embedding!: number[];
  @Parent(() => Article, 'passages') article!: Rel<Article>;
}

@Model()
export class Article extends Entity<string> {
  @Property('string', { key: true }) slug!: string;
  @Property('string') title!: string;
  @Property('string', { index: true }) team!: string;
  @Child(() => [Passage], { lazy: true }) passages!: Passage[];
}
