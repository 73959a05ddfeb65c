import { Child, Entity, Model, Property, type Rel } from 'holon-ogm';
import { Post } from './post.js';

@Model({ persistent: false, label: 'Profile' })
export class Profile extends Entity {
  @Property('string') city!: string;
  @Property('string') motto!: string;
}

@Model({ label: 'Author' })
export class Author extends Entity {
  @Property('string') name!: string;
  @Property('integer') age!: number;
  @Property('string') role: string = 'writer';
  @Child(() => Profile) profile!: Profile;
  @Child(() => Post) pinned!: Rel<Post>;
}
