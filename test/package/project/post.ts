import { Child, Entity, Model, Property, type Rel } from 'holon-ogm';
import { Author } from './author.js';

@Model({ label: 'Post' })
export class Post extends Entity {
  @Property('string') title!: string;
  @Child(() => Author) author!: Rel<Author>;
}
